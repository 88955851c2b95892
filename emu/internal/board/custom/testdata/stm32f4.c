/* Starts an STM32F407 as its vendor's code does, and echoes a line on USART2 in upper case. */
#define REGISTER(address) (*(volatile unsigned *)(address))
#define RCC_CR REGISTER(0x40023800)
#define RCC_CFGR REGISTER(0x40023808)
#define RCC_APB1ENR REGISTER(0x40023840)
#define FLASH_ACR REGISTER(0x40023c00)
#define USART2_SR REGISTER(0x40004400)
#define USART2_DR REGISTER(0x40004404)
#define CPACR REGISTER(0xe000ed88)
#define SYST_CSR REGISTER(0xe000e010)
#define SYST_RVR REGISTER(0xe000e014)

enum { HSEON = 1 << 16, HSERDY = 1 << 17, PLLON = 1 << 24, PLLRDY = 1 << 25 };
enum { SW_PLL = 2, SWS = 3 << 2, SWS_PLL = 2 << 2, RXNE = 1 << 5, TXE = 1 << 7, USART2EN = 1 << 17 };

static volatile unsigned ticks;
static volatile float scale;

static void put(char c)
{
	while (!(USART2_SR & TXE))
		;
	USART2_DR = c;
}

static void print(const char *text)
{
	while (*text)
		put(*text++);
}

static void tick(void)
{
	ticks++;
}

void reset(void)
{
	CPACR |= 0xf << 20;
	if (RCC_CR & (HSERDY | PLLRDY) || (RCC_CFGR & SWS) == SWS_PLL)
		print("ready too soon\n");
	RCC_CR |= HSEON;
	while (!(RCC_CR & HSERDY))
		;
	RCC_CR |= PLLON;
	while (!(RCC_CR & PLLRDY))
		;
	FLASH_ACR = 5;
	while ((FLASH_ACR & 7) != 5)
		;
	RCC_CFGR |= SW_PLL;
	while ((RCC_CFGR & SWS) != SWS_PLL)
		;
	RCC_APB1ENR |= USART2EN;

	SYST_RVR = 168000 - 1;
	SYST_CSR = 7;
	while (ticks < 4)
		__asm__ volatile("wfi");
	SYST_CSR = 0;
	scale = 1.5f;
	put('0' + (int)(ticks * scale));

	for (char c = 0; c != '\n';) {
		while (!(USART2_SR & RXNE))
			;
		c = USART2_DR;
		put(c >= 'a' ? c - 'a' + 'A' : c);
	}
	for (;;)
		__asm__ volatile("wfi");
}

__attribute__((section(".vectors"), used)) static void (*const vectors[16])(void) = {
	[0] = (void (*)(void))0x20020000, [1] = reset, [15] = tick,
};
