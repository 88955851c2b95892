/* What CR0 and CR4 do to the x87, MMX and SSE, and the images that a kernel saves. Each name ends with
 * what the manual says must follow it. */
#include "kernel.h"

enum { CR0_MP = 0x2, CR0_EM = 0x4, CR0_NE = 0x20, CR4_OSFXSR = 0x200, CR4_OSXMMEXCPT = 0x400 };

uint32_t area[128] __attribute__((aligned(16)));

static void set_cr0(word bits) { WRITE(cr0, (READ(cr0) & ~(CR0_MP | CR0_EM | CR0_TS)) | CR0_NE | bits); }

static void availability(void) {
  TRY("SSE without OSFXSR -> vector=6", 0, "xorps %%xmm0, %%xmm0");
  TRY("STMXCSR without OSFXSR -> vector=6", 0, "stmxcsr area");
  TRY("MMX without OSFXSR -> ax=0", 0, "pavgb %%mm0, %%mm0; emms");
  WRITE(cr4, READ(cr4) | CR4_OSFXSR);
  set_cr0(CR0_TS);
  TRY("x87 with TS -> vector=7", 0, "fld1");
  TRY("FXSAVE with TS -> vector=7", 0, "fxsave area");
  TRY("SSE with TS -> vector=7", 0, "xorps %%xmm0, %%xmm0");
  TRY("FWAIT with TS -> ax=0", 0, "fwait");
  set_cr0(CR0_TS | CR0_MP);
  TRY("FWAIT with TS and MP -> vector=7", 0, "fwait");
  set_cr0(CR0_EM);
  TRY("x87 with EM -> vector=7", 0, "fninit");
  TRY("MMX with EM -> vector=6", 0, "emms");
  set_cr0(0);
}

#define DIVIDE_BY_ZERO "fninit; movw $0x37b, area; fldcw area; fldz; fld1; fdiv %%st(1), %%st; "
#define SSE_INVALID "movl $0x1f00, area; ldmxcsr area; xorps %%xmm0, %%xmm0; divss %%xmm0, %%xmm0; "

static void exceptions(void) {
  TRY("an x87 exception waits -> ax=b084", 0, DIVIDE_BY_ZERO "fnstsw %%ax");
  TRY("until FWAIT -> vector=10", 0, "fwait");
  TRY("or MMX -> vector=10", 0, "pxor %%mm0, %%mm0");
  TRY("FNCLEX drops it -> ax=3000", 0, "fnclex; fwait; fnstsw %%ax");
  TRY("FXRSTOR brings it back -> vector=10", 0, DIVIDE_BY_ZERO "fxsave area; fninit; fxrstor area; fld1");
  TRY("FNSTENV masks it -> ax=3004", 0, "fnstenv area; fwait; fnstsw %%ax");
  TRY("SSE exception without OSXMMEXCPT -> vector=6", 0, SSE_INVALID);
  WRITE(cr4, READ(cr4) | CR4_OSXMMEXCPT);
  TRY("SSE exception -> vector=13", 0, SSE_INVALID);
  TRY("its flag -> ax=1f01", 0, "stmxcsr area; mov area, %%eax");
  TRY("masked again -> ax=ffc00000", 0, "movl $0x1f80, area; ldmxcsr area; divss %%xmm0, %%xmm0; movd %%xmm0, %%eax");
}

static void images(void) {
  TRY("FXSAVE misaligned -> vector=d", 0, "fxsave area + 8");
  TRY("FXRSTOR restores XMM7 -> ax=1234", 0x1234,
      "movd %%eax, %%xmm7; fxsave area; pxor %%xmm7, %%xmm7; fxrstor area; movd %%xmm7, %%eax");
#ifdef __x86_64__
  TRY("and XMM15 -> ax=1234", 0x1234,
      "movd %%eax, %%xmm15; fxsave area; pxor %%xmm15, %%xmm15; fxrstor area; movd %%xmm15, %%eax");
#else
  TRY("XMM8 is not saved in 32-bit code -> ax=5", 0, "movl $5, area + 288; fxsave area; mov area + 288, %%eax");
#endif
  TRY("FIP -> ax=0", 0, "fninit; 1: fld1; fnstcw area; fnstenv area; mov area + 12, %%eax; sub $1b, %%eax");
  TRY("FOP -> ax=1e8", 0, "movzwl area + 18, %%eax");
  TRY("FDP -> ax=0", 0, "flds area; fxsave area; mov area + 16, %%eax; sub $area, %%eax");
}

void test(void) { availability(), exceptions(), images(); }
