package mc146818

import "time"

const (
	pm       = 0x80 // in the hours, in 12-hour mode
	dontCare = 0xc0 // in an alarm
)

func (r *RTC) encode(n int) uint8 {
	if r.cmos[regB]&bDM != 0 {
		return uint8(n)
	}
	return uint8(n/10<<4 | n%10)
}

func (r *RTC) decode(b uint8) int {
	if r.cmos[regB]&bDM != 0 {
		return int(b)
	}
	return int(b>>4)*10 + int(b&15)
}

func (r *RTC) encodeHour(hour int) uint8 {
	if r.cmos[regB]&b24Hour != 0 {
		return r.encode(hour)
	}
	return r.encode((hour+11)%12+1) | uint8(hour/12)*pm
}

func (r *RTC) decodeHour(b uint8) int {
	if r.cmos[regB]&b24Hour != 0 {
		return r.decode(b)
	}
	return r.decode(b&^pm)%12 + int(b/pm)*12
}

func (r *RTC) date() time.Time {
	field := func(location int) int { return r.decode(r.cmos[location]) }
	return time.Date(100*field(century)+field(year), time.Month(field(month)), field(day),
		r.decodeHour(r.cmos[hours]), field(minutes), field(seconds), 0, time.UTC)
}

func (r *RTC) setDate(t time.Time) {
	r.cmos[seconds], r.cmos[minutes], r.cmos[hours] = r.encode(t.Second()), r.encode(t.Minute()), r.encodeHour(t.Hour())
	r.cmos[weekday], r.cmos[day], r.cmos[month] = r.encode(int(t.Weekday())+1), r.encode(t.Day()), r.encode(int(t.Month()))
	r.cmos[year], r.cmos[century] = r.encode(t.Year()%100), r.encode(t.Year()/100)
}

// setFormat writes register B. The chip leaves it to software to rewrite the date
// in a new format, but kernels written on emulators expect that done for them.
func (r *RTC) setFormat(b uint8) {
	date, changed := r.date(), (r.cmos[regB]^b)&(bDM|b24Hour) != 0
	r.cmos[regB] = b
	if changed {
		r.setDate(date)
	}
}

// advanceDate makes a number of updates, and flags the alarm if it matched at any.
func (r *RTC) advanceDate(updates int64) {
	const secondsPerDay = 24 * 60 * 60
	matches := func(location int, now uint8) bool { return r.cmos[location] >= dontCare || r.cmos[location] == now }
	start := r.date().Unix()
	for i := range min(updates, secondsPerDay) {
		h, m, s := time.Unix(start+i+1, 0).UTC().Clock()
		if matches(secondsAlarm, r.encode(s)) && matches(minutesAlarm, r.encode(m)) && matches(hoursAlarm, r.encodeHour(h)) {
			r.cmos[regC] |= alarm
		}
	}
	r.setDate(time.Unix(start+updates, 0).UTC())
}
