/* A 32-bit Multiboot kernel. */
__asm__(".section .text.start, \"ax\"\n"
	".long 0x1badb002, 0, -0x1badb002\n"
	".global _start\n"
	"_start: mov $stacks, %esp; call main; out %eax, $0xf4\n"
	".text");

int square(int n)
{
	return n * n;
}

int main(void)
{
	return square(7);
}
