/* The console and the temperature sensor. */
#ifndef BOARD_H
#define BOARD_H

void uart_init(void);
void print(const char *text);
void print_number(unsigned n);

/* Returns the temperature in degrees Celsius. */
unsigned read_temperature(void);

#endif
