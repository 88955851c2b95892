/* All that a csmith program needs of a C library: it prints one number, its checksum. */
#include <stdarg.h>

#include "guest.h"

int printf(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  show("checksum", va_arg(arguments, uint32_t));
  va_end(arguments);
  return 0;
}
