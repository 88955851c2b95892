/* A four-CPU kernel. Each CPU appends records to one journal, and the first then audits it.
 * Nothing is mapped below the journal, so that a stray pointer faults at once. */
#include <stdint.h>

enum { CPUS = 4, RECORDS_EACH = 500, RECORDS = CPUS * RECORDS_EACH };
enum { COM1 = 0x3f8, EXIT_PORT = 0xf4, TRAMPOLINE = 0x8000 };
enum { ICR_INIT = 0x4500, ICR_STARTUP = 0x4600, ICR_ALL_OTHERS = 0xc0000 };

#define APIC_ICR (*(volatile uint32_t *)0xfee00300)
#define JOURNAL ((struct record *)0x40000000)
#define NOINLINE __attribute__((noinline))

struct record {
  uint32_t cpu, sequence, checksum;
};

struct record *volatile journal_end = JOURNAL;
volatile uint32_t cpus_started, cpus_finished;

static void out(uint16_t port, uint8_t value) { __asm__ volatile("outb %0, %1" : : "a"(value), "Nd"(port)); }

static NOINLINE void print(const char *text) {
  while (*text) out(COM1, *text++);
}

static NOINLINE uint32_t crc32(uint64_t data) {
  uint32_t crc = ~0u;
  for (int bit = 0; bit < 64; bit++, data >>= 1) crc = crc >> 1 ^ ((crc ^ data) & 1 ? 0xedb88320 : 0);
  return ~crc;
}

static uint32_t checksum(uint32_t cpu, uint32_t sequence) { return crc32((uint64_t)cpu << 32 | sequence); }

static NOINLINE void append(uint32_t cpu, uint32_t sequence) {
  struct record *slot = journal_end;
  slot->cpu = cpu;
  slot->sequence = sequence;
  slot->checksum = checksum(cpu, sequence);
  /* Without a lock, this undoes whatever other CPUs have appended since slot was read. */
  journal_end = slot + 1; /* BUG */
}

static NOINLINE int audit(void) {
  const struct record *end = journal_end;
  if (end[-RECORDS].sequence != 0) return 0;
  for (const struct record *r = end - RECORDS; r < end; r++)
    if (r->checksum != checksum(r->cpu, r->sequence)) return 0;
  return 1;
}

static NOINLINE void start_other_cpus(void) {
  extern const char trampoline[], trampoline_end[];
  volatile char *copy = (char *)TRAMPOLINE;
  for (const char *p = trampoline; p < trampoline_end; p++) *copy++ = *p;
  APIC_ICR = ICR_ALL_OTHERS | ICR_INIT;
  APIC_ICR = ICR_ALL_OTHERS | ICR_STARTUP | TRAMPOLINE >> 12;
}

static NOINLINE void wait_for_all(volatile uint32_t *arrived) {
  __atomic_add_fetch(arrived, 1, __ATOMIC_SEQ_CST);
  while (*arrived < CPUS) __builtin_ia32_pause();
}

void cpu_main(uint32_t cpu) {
  if (cpu >= CPUS) return;
  if (cpu == 0) {
    print("journal: 4 CPUs append 500 records each\n");
    start_other_cpus();
  }
  wait_for_all(&cpus_started);
  for (uint32_t sequence = 0; sequence < RECORDS_EACH; sequence++) append(cpu, sequence);
  wait_for_all(&cpus_finished);
  if (cpu != 0) return;

  print("journal: auditing\n");
  int sound = audit();
  print(sound ? "journal: all records are sound\n" : "journal: a record is damaged\n");
  out(EXIT_PORT, !sound);
}
