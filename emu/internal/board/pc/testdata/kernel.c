/* A 32-bit Multiboot kernel that uses the PC's devices as kernels do. The first letter of the last word
 * of its command line picks what it does. */
#include <stdint.h>

__asm__(".section .text.start, \"ax\"; .long 0x1badb002, 0, -0x1badb002;"
        ".global _start; _start: mov $0x90000, %esp; push %ebx; call start;"
        ".global stub; stub: pusha; call *handler; popa; iret; .text");

extern char stub[];
void (*handler)(void);

static uint8_t in8(uint16_t port) { uint8_t v; __asm__ volatile("in %1, %0" : "=a"(v) : "d"(port)); return v; }
static uint32_t in32(uint16_t port) { uint32_t v; __asm__ volatile("in %1, %0" : "=a"(v) : "d"(port)); return v; }
static void out8(uint16_t port, uint8_t v) { __asm__ volatile("out %0, %1" : : "a"(v), "d"(port)); }
static void out16(uint16_t port, uint16_t v) { __asm__ volatile("out %0, %1" : : "a"(v), "d"(port)); }
static void out32(uint16_t port, uint32_t v) { __asm__ volatile("out %0, %1" : : "a"(v), "d"(port)); }

enum { COM1 = 0x3f8, PM_TIMER = 0x608, PM_TICKS_IN_MS = 3580, VECTOR = 0x20, LOWEST_LOGICAL = 0x900 };
#define APIC(offset) (*(volatile uint32_t *)(0xfee00000 + (offset)))

static void print(const char *text) {
  while (*text) out8(COM1, *text++);
}

static void show(const char *name, uint32_t value) {
  print(name), print(" ");
  for (int shift = 28; shift >= 0; shift -= 4) out8(COM1, "0123456789abcdef"[value >> shift & 15]);
  print("\n");
}

static volatile int count;

static void await(int interrupts) {
  for (count = 0; count < interrupts;) __asm__ volatile("sti; hlt; cli" : : : "memory");
}

/* Shows how many milliseconds of the PM timer some interrupts take. */
static void measure(const char *name, int interrupts) {
  await(3);
  uint32_t start = in32(PM_TIMER);
  await(interrupts);
  show(name, (((in32(PM_TIMER) - start) & 0xffffff) + PM_TICKS_IN_MS / 2) / PM_TICKS_IN_MS);
}

static void use_pic(uint8_t mask, void (*f)(void)) {
  out8(0x20, 0x11), out8(0x21, VECTOR), out8(0x21, 4), out8(0x21, 1), out8(0x21, mask), out8(0xa1, 0xff);
  handler = f;
}

static void route(int pin, uint32_t entry) {
  volatile uint32_t *ioapic = (uint32_t *)0xfec00000;
  ioapic[0] = 0x11 + 2 * pin, ioapic[4] = 1 << 24;
  ioapic[0] = 0x10 + 2 * pin, ioapic[4] = entry;
}

static void pic_tick(void) { count++, out8(0x20, 0x20); }
static void apic_tick(void) { count++, APIC(0xb0) = 0; }
static void rtc_tick(void) { out8(0x70, 0x0c), in8(0x71), apic_tick(); }
static void serial_byte(void) { out8(0xe9, in8(COM1)), pic_tick(); }
static void key(void) { show("key", in8(0x60)), pic_tick(); }

static void timers(void) {
  out8(0x43, 0x34), out8(0x40, 1193 & 0xff), out8(0x40, 1193 >> 8);
  use_pic(0xfe, pic_tick);
  measure("PIT through the PIC", 10);
  use_pic(0xff, apic_tick);
  APIC(0xd0) = 1 << 24;
  route(2, VECTOR | LOWEST_LOGICAL);
  measure("PIT through the I/O APIC", 20);
  route(2, 0x10000);

  APIC(0x3e0) = 0xb, APIC(0x320) = VECTOR | 0x20000, APIC(0x380) = 3000000;
  measure("APIC timer", 5);
  APIC(0x380) = 0;

  handler = rtc_tick;
  route(8, VECTOR | LOWEST_LOGICAL);
  out16(0x70, 0x2a0a), out16(0x70, 0x420b);
  measure("RTC", 8);
}

static void probes(void) {
  out32(0xcf8, 0x80000000), show("PCI address", in32(0xcf8)), show("host bridge", in32(0xcfc));
  out32(0xcf8, 0x8000f800), show("empty slot", in32(0xcfc));
  out16(0x510, 5), show("CPUs", in8(0x511));
  out8(0x70, 0x35), show("RAM above 16 MiB", in8(0x71));
  out8(0x64, 0xaa), show("8042", in8(0x60));
  out16(0x3d4, 0x120e), show("cursor", in8(0x3d5));
  out8(0xb2, 0xf1), show("SCI_EN", in8(0x604) & 1);
  show("COM2", in8(0x2fd)), show("unassigned", in32(0x1234));
  show("SVR", APIC(0xf0)), show("version", APIC(0x30));
}

void start(const uint32_t *info) {
  static uint16_t idt[VECTOR + 8][4];
  static const uint64_t gdt[] = {0, 0x00cf9b000000ffff};
  uint16_t idtr[] = {sizeof idt - 1, (uint32_t)idt, (uint32_t)idt >> 16}, gdtr[] = {15, (uint32_t)gdt, (uint32_t)gdt >> 16};
  for (int v = VECTOR; v < VECTOR + 8; v++)
    idt[v][0] = (uint32_t)stub, idt[v][1] = 8, idt[v][2] = 0x8e00, idt[v][3] = (uint32_t)stub >> 16;
  __asm__ volatile("lidt %0; lgdt %1" : : "m"(idtr), "m"(gdtr) : "memory");

  const char *word = (const char *)info[4];
  for (const char *c = word; *c; c++)
    if (*c == ' ') word = c + 1;
  switch (*word) {
  case 'd':
    probes(), timers();
    break;
  case 's':
    out8(COM1 + 1, 1), use_pic(0xef, serial_byte), await(100);
    break;
  case 'k':
    while (in8(0x64) & 1) in8(0x60);
    use_pic(0xfd, key), await(100);
    break;
  case 'm':
    for (const char *c = "twice, aa"; *c; c++) out8(0xe9, *c), out8(COM1, *c);
    break;
  case 'b':
    print("hi"), out8(0xe9, 'i'), out8(0x2f8, 't');
    break;
  case 'w':
    for (uint64_t end = __builtin_ia32_rdtsc() + 2000000000; __builtin_ia32_rdtsc() < end;) __builtin_ia32_pause();
    show("waited", in32(PM_TIMER) / PM_TICKS_IN_MS);
    break;
  case 'r':
    out8(0xcf9, 6);
    break;
  case 'x':
    out32(0xf4, 42);
    break;
  }
  out16(0x604, 0x2000);
  for (;;) __asm__ volatile("hlt");
}
