/*
 * A greenhouse controller. It reads its settings as text commands, then watches the temperature
 * and calls a handler when it gets too hot.
 *
 * It crashes when the alarm first goes off, long after the mistake. To see it pass, go back in gdb
 * to before set_name runs and type `set var name_limit = 15`.
 */
#include "board.h"

enum { LINE_MAX = 32, SAMPLES = 30000, REPORT_EVERY = 5000 };

struct controller {
	char name[16];
	void (*callback)(unsigned degrees);
	unsigned alarms;
	unsigned threshold;
};

struct controller state;

/* The most characters that a name may have. */
unsigned name_limit = LINE_MAX;

static const char *const settings[] = {
	"alarm vent",
	"threshold 30",
	"name greenhouse-east-pump",
};

static void open_vent(unsigned degrees)
{
	print_number(degrees);
	print(" C: opening the vent\n");
}

static void sound_bell(unsigned degrees)
{
	print_number(degrees);
	print(" C: sounding the bell\n");
}

/* Returns what follows word at the start of line, or null if line starts otherwise. */
static const char *after(const char *line, const char *word)
{
	while (*word)
		if (*line++ != *word++)
			return 0;
	return line;
}

static void set_name(const char *text)
{
	char *name = state.name;
	unsigned i;

	for (i = 0; text[i] && i < name_limit; i++)
		name[i] = text[i]; /* BUG */
	name[i] = '\0';
}

static void set_threshold(const char *digits)
{
	state.threshold = 0;
	while (*digits >= '0' && *digits <= '9')
		state.threshold = state.threshold * 10 + (*digits++ - '0');
}

static void run_command(const char *line)
{
	const char *argument;

	print("> ");
	print(line);
	print("\n");
	if ((argument = after(line, "name ")))
		set_name(argument);
	else if ((argument = after(line, "threshold ")))
		set_threshold(argument);
	else if ((argument = after(line, "alarm ")))
		state.callback = after(argument, "vent") ? open_vent : sound_bell;
	else
		print("unknown command\n");
}

static void report(unsigned degrees)
{
	print(state.name);
	print(": ");
	print_number(degrees);
	print(" C\n");
}

static void check_alarm(unsigned degrees)
{
	if (degrees > state.threshold && state.alarms == 0) {
		state.callback(degrees);
		state.alarms++;
	}
}

int main(void)
{
	uart_init();
	for (unsigned i = 0; i < sizeof settings / sizeof settings[0]; i++)
		run_command(settings[i]);

	for (unsigned sample = 0; sample < SAMPLES; sample++) {
		unsigned degrees = read_temperature();

		if (sample % REPORT_EVERY == 0)
			report(degrees);
		check_alarm(degrees);
	}
	print("day complete\n");
	return state.alarms == 1 ? 0 : 1;
}
