/* What the demo needs of an SH7709A with the ROM stub. */
#ifndef BOARD_H
#define BOARD_H

void print(const char *text);
void print_number(unsigned number);

/* Makes TMU0 call timer_handler each millisecond. The handler must call timer_acknowledge. */
void timer_start(void);
void timer_acknowledge(void);
void timer_handler(void);

/* Sleeps until the next interrupt has been handled. */
void wait_for_interrupt(void);

#endif
