package store

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"sync"

	"github.com/klauspost/compress/zstd"
	"github.com/zeebo/xxh3"
)

// A bucket is a kind of value.
type bucket struct {
	name  string
	limit int // the largest value, before compression
}

// Every value but the manifest is written once and never changed.
var (
	metaBucket       = &bucket{"hindsight", maxRecordSize + 1024} // by name
	fileBucket       = &bucket{"files", maxFileSize}              // by index in the list of files
	blockBucket      = &bucket{"blocks", maxRecordSize + 2*packSize}
	segmentBucket    = &bucket{"segments", 2 * binary.MaxVarintLen64}
	eventBucket      = &bucket{"events", maxPartSize}
	summaryBucket    = &bucket{"summaries", maxPartSize}
	checkpointBucket = &bucket{"checkpoints", maxPartSize}
	consoleBucket    = &bucket{"console", maxPartSize + binary.MaxVarintLen64}
	directoryBucket  = &bucket{"directories", maxTables * 2 * binary.MaxVarintLen64}
	tableBucket      = &bucket{"tables", tablePages * 2 * binary.MaxVarintLen64}
	pageBucket       = &bucket{"pages", 1 + groupPages*PageSize}

	allBuckets = []*bucket{
		metaBucket, fileBucket, blockBucket, segmentBucket, eventBucket, summaryBucket,
		checkpointBucket, consoleBucket, directoryBucket, tableBucket, pageBucket,
	}
)

// An address is the place of one value.
type address struct {
	bucket *bucket
	key    string
}

var (
	formatAddress   = address{metaBucket, "format"}
	manifestAddress = address{metaBucket, "manifest"}
	headerAddress   = address{metaBucket, "header"}
	noteAddress     = address{metaBucket, "note"}
	namesAddress    = address{metaBucket, "names"}
)

// at returns the address of a segment's value, or of a file's.
func (b *bucket) at(index int) address { return b.numbered(uint64(index)) }

func (b *bucket) numbered(numbers ...uint64) address {
	key := make([]byte, 0, 16)
	for _, n := range numbers {
		key = binary.BigEndian.AppendUint64(key, n)
	}
	return address{b, string(key)}
}

// String names the value for a user.
func (a address) String() string {
	if a.bucket == metaBucket {
		return "its " + a.key
	}
	n := binary.BigEndian.Uint64([]byte(a.key))
	switch a.bucket {
	case fileBucket:
		return fmt.Sprintf("packed file %d", n)
	case blockBucket:
		return fmt.Sprintf("code block %d", n)
	}
	return fmt.Sprintf("segment %d (%s)", n, a.bucket.name)
}

// checksum covers the address too, so a value under the wrong key is damage.
func (a address) checksum(body []byte) uint64 {
	return xxh3.HashSeed(body, xxh3.HashString(a.bucket.name+"/"+a.key))
}

// A stored value is a checksum, then the size of the data as a uvarint and a
// zstd frame, or else a zero and the data itself.
const (
	checksumSize = 8
	sealOverhead = checksumSize + 1
	// minCompressed is the size below which a frame's overhead exceeds any gain.
	minCompressed = 48
)

// A sealer turns data into stored values.
type sealer struct {
	encoder *zstd.Encoder
	scratch []byte
	// hasty lets it give up on large data that a sample shows to be noise.
	hasty bool
}

func newSealer(best bool) (*sealer, error) {
	level, window := zstd.SpeedFastest, 1<<18
	if best {
		level, window = zstd.SpeedBestCompression, 1<<23
	}
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(level), zstd.WithWindowSize(window),
		zstd.WithEncoderConcurrency(1), zstd.WithEncoderCRC(false), zstd.WithAllLitEntropyCompression(true))
	return &sealer{encoder: encoder, hasty: !best}, err
}

func (s *sealer) seal(a address, data []byte) []byte {
	size, payload := 0, data
	if len(data) >= minCompressed && (!s.hasty || !isNoise(data)) {
		s.scratch = s.encoder.EncodeAll(data, s.scratch[:0])
		if len(s.scratch)+binary.MaxVarintLen32 < len(data) {
			size, payload = len(data), s.scratch
		}
	}
	value := make([]byte, checksumSize, checksumSize+binary.MaxVarintLen32+len(payload))
	value = append(binary.AppendUvarint(value, uint64(size)), payload...)
	binary.LittleEndian.PutUint64(value, a.checksum(value[checksumSize:]))
	return value
}

// isNoise reports whether large data has as many different bytes, in a short
// sample of each page, as what is random or already compressed has.
func isNoise(data []byte) bool {
	// Of 256 random bytes about 162 differ, give or take 5.
	const sample, enough = 256, 140
	for rest := data; len(rest) >= sample; rest = rest[min(len(rest), PageSize):] {
		var seen [4]uint64
		for _, b := range rest[:sample] {
			seen[b/64] |= 1 << (b % 64)
		}
		if bits.OnesCount64(seen[0])+bits.OnesCount64(seen[1])+bits.OnesCount64(seen[2])+bits.OnesCount64(seen[3]) < enough {
			return false
		}
	}
	return len(data) >= groupPages*PageSize
}

var sharedDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderMaxMemory(maxFileSize))
})

func unseal(a address, value []byte) ([]byte, error) {
	if len(value) < sealOverhead || binary.LittleEndian.Uint64(value) != a.checksum(value[checksumSize:]) {
		return nil, errChecksum
	}
	f := fields{rest: value[checksumSize:]}
	size := f.count(a.bucket.limit)
	if f.err != nil || size == 0 {
		return f.rest, f.err
	}
	decoder, err := sharedDecoder()
	if err != nil {
		return nil, err
	}
	const slack = 16 // lets the decoder copy in whole words
	data, err := decoder.DecodeAll(f.rest, make([]byte, 0, size+slack))
	if err != nil || len(data) != size {
		return nil, errMalformed
	}
	return data, nil
}

// fields takes a record apart. After an error, every field reads as zero.
type fields struct {
	rest []byte
	err  error
}

func (f *fields) fail() { f.rest, f.err = nil, errMalformed }

func (f *fields) more() bool { return len(f.rest) > 0 }

func (f *fields) number() uint64 {
	v, n := binary.Uvarint(f.rest)
	if n <= 0 {
		f.fail()
		return 0
	}
	f.rest = f.rest[n:]
	return v
}

// count reads a number that must not exceed limit.
func (f *fields) count(limit int) int {
	v := f.number()
	if limit < 0 || v > uint64(limit) {
		f.fail()
		return 0
	}
	return int(v)
}

func (f *fields) bytes() []byte {
	n := f.number()
	if n > uint64(len(f.rest)) {
		f.fail()
		return nil
	}
	data := f.rest[:n:n]
	f.rest = f.rest[n:]
	return data
}

func appendNumbers(record []byte, numbers ...uint64) []byte {
	for _, n := range numbers {
		record = binary.AppendUvarint(record, n)
	}
	return record
}

func appendBytes(record, data []byte) []byte {
	return append(binary.AppendUvarint(record, uint64(len(data))), data...)
}
