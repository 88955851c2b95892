// Runs floating-point ops on the host's SSE unit or x87.
// Reads requests from standard input and writes one answer for each.
#include <stdint.h>
#include <stdio.h>
#include <string.h>

struct request { char name[24]; uint64_t size, a, b, c, env; };
struct answer { uint64_t result, second; };
struct extended { uint64_t sig; uint16_t sign_exp; };

enum {
	FLAGS = 0x3f, ROUNDED_UP = 1 << 6, FLUSH_IN = 1 << 10, FLUSH_OUT = 1 << 11,
	PRECISION24 = 1 << 14, PRECISION53 = 1 << 15, X87 = 1 << 17,
	TRAP_OVERFLOW = 1 << 18, TRAP_UNDERFLOW = 1 << 19,
};

#define IS(op) (strcmp(q->name, op) == 0)

// a is in xmm0 and rax, b in xmm1 and c in xmm2. The result is left in rax.
#define SSE(code) __asm__ volatile( \
	"movq %0, %%xmm0; movq %2, %%xmm1; movq %3, %%xmm2; ldmxcsr %1;" code "; stmxcsr %1" \
	: "+a"(r), "+m"(csr) : "r"(q->b), "r"(q->c) : "xmm0", "xmm1", "xmm2", "rcx", "cc")
#define EITHER(single, double) do { if (q->size == 4) SSE(single); else SSE(double); } while (0)
#define GET4 "; movd %%xmm0, %%eax"
#define GET8 "; movq %%xmm0, %%rax"
#define BINARY(op) EITHER(op "ss %%xmm1, %%xmm0" GET4, op "sd %%xmm1, %%xmm0" GET8)
#define ORDER "; setc %%al; setz %%cl; add %%cl, %%cl; or %%cl, %%al; movzbl %%al, %%eax"

static struct answer sse(const struct request *q) {
	uint64_t r = q->a;
	uint32_t csr = 0x1f80 | (q->env & FLAGS) | (q->env >> 8 & 3) << 13;
	if (q->env & FLUSH_IN) csr |= 1 << 6;
	if (q->env & FLUSH_OUT) csr |= 1 << 15;

	if (IS("add")) BINARY("add");
	if (IS("sub")) BINARY("sub");
	if (IS("mul")) BINARY("mul");
	if (IS("div")) BINARY("div");
	if (IS("min")) BINARY("min");
	if (IS("max")) BINARY("max");
	if (IS("sqrt")) EITHER("sqrtss %%xmm0, %%xmm0" GET4, "sqrtsd %%xmm0, %%xmm0" GET8);
	if (IS("muladd")) EITHER("vfmadd132ss %%xmm1, %%xmm2, %%xmm0" GET4, "vfmadd132sd %%xmm1, %%xmm2, %%xmm0" GET8);
	if (IS("compare")) EITHER("ucomiss %%xmm1, %%xmm0" ORDER, "ucomisd %%xmm1, %%xmm0" ORDER);
	if (IS("compare-signaling")) EITHER("comiss %%xmm1, %%xmm0" ORDER, "comisd %%xmm1, %%xmm0" ORDER);
	if (IS("round-integral")) EITHER("roundss $4, %%xmm0, %%xmm0" GET4, "roundsd $4, %%xmm0, %%xmm0" GET8);
	if (IS("to-half")) SSE("movd %%eax, %%xmm0; vcvtps2ph $4, %%xmm0, %%xmm0" GET4);
	if (IS("to-single") && q->size == 2) SSE("movzwl %%ax, %%eax; movd %%eax, %%xmm0; vcvtph2ps %%xmm0, %%xmm0" GET4);
	if (IS("to-single") && q->size == 8) SSE("cvtsd2ss %%xmm0, %%xmm0" GET4);
	if (IS("to-double")) SSE("cvtss2sd %%xmm0, %%xmm0" GET8);
	if (IS("from-int32")) EITHER("cvtsi2ss %%eax, %%xmm0" GET4, "cvtsi2sd %%eax, %%xmm0" GET8);
	if (IS("from-int64")) EITHER("cvtsi2ss %%rax, %%xmm0" GET4, "cvtsi2sd %%rax, %%xmm0" GET8);
	if (IS("to-int32")) EITHER("cvtss2si %%xmm0, %%eax", "cvtsd2si %%xmm0, %%eax");
	if (IS("to-int64")) EITHER("cvtss2si %%xmm0, %%rax", "cvtsd2si %%xmm0, %%rax");
	if (IS("trunc-int32")) EITHER("cvttss2si %%xmm0, %%eax", "cvttsd2si %%xmm0, %%eax");
	if (IS("trunc-int64")) EITHER("cvttss2si %%xmm0, %%rax", "cvttsd2si %%xmm0, %%rax");
	return (struct answer){r, q->env | (csr & FLAGS)};
}

// a is in st(0) and at %2, and b in st(1). The status is read and cleared
// before anything that would deliver an unmasked exception.
#define X87_THEN(code, store) __asm__ volatile( \
	"fninit; fldcw %4; fldt %3; fldt %2;" code "; fnstsw %1; fnclex;" store "; fninit" \
	: "+m"(r), "=m"(status) : "m"(a), "m"(b), "m"(control))
#define X87_VALUE(code) X87_THEN(code, "fstpt %0")
#define X87_STORE(code) X87_THEN(code " %0", "")

static struct answer x87(const struct request *q) {
	struct extended a = {q->a, q->c}, b = {q->b, q->c >> 16}, r = {0, 0};
	uint16_t status = 0, control = 0x7f | (q->env >> 8 & 3) << 10;
	control |= (q->env & PRECISION24 ? 0 : q->env & PRECISION53 ? 2 : 3) << 8;
	if (q->env & TRAP_OVERFLOW) control &= ~(1 << 3);
	if (q->env & TRAP_UNDERFLOW) control &= ~(1 << 4);

	if (IS("add")) X87_VALUE("fadd %%st(1), %%st");
	if (IS("sub")) X87_VALUE("fsub %%st(1), %%st");
	if (IS("mul")) X87_VALUE("fmul %%st(1), %%st");
	if (IS("div")) X87_VALUE("fdiv %%st(1), %%st");
	if (IS("sqrt")) X87_VALUE("fsqrt");
	if (IS("round-integral")) X87_VALUE("frndint");
	if (IS("scale")) { b.sig = q->b; X87_VALUE("fstp %%st(1); fildq %3; fxch; fscale"); }
	if (IS("to-extended") && q->size == 4) X87_VALUE("flds %2");
	if (IS("to-extended") && q->size == 8) X87_VALUE("fldl %2");
	if (IS("from-int32")) X87_VALUE("fildl %2");
	if (IS("from-int64")) X87_VALUE("fildq %2");
	if (IS("to-single")) X87_STORE("fsts");
	if (IS("to-double")) X87_STORE("fstl");
	if (IS("to-int16")) X87_STORE("fistps");
	if (IS("to-int32")) X87_STORE("fistpl");
	if (IS("to-int64")) X87_STORE("fistpq");
	if (IS("trunc-int16")) X87_STORE("fisttps");
	if (IS("trunc-int32")) X87_STORE("fisttpl");
	if (IS("trunc-int64")) X87_STORE("fisttpq");
	if (IS("compare")) X87_THEN("fucom %%st(1)", "");
	if (IS("compare-signaling")) X87_THEN("fcom %%st(1)", "");
	if (IS("compare") || IS("compare-signaling")) r.sig = (status >> 8 & 1) | (status >> 13 & 2);

	uint64_t env = (q->env & ~ROUNDED_UP) | (status & FLAGS) | (status & 1 << 9 ? ROUNDED_UP : 0);
	return (struct answer){r.sig, env | (uint64_t)r.sign_exp << 32};
}

int main(void) {
	struct request q;
	while (fread(&q, sizeof q, 1, stdin) == 1) {
		struct answer a = q.env & X87 ? x87(&q) : sse(&q);
		fwrite(&a, sizeof a, 1, stdout);
	}
	return 0;
}
