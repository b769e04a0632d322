#include "kernels/base/status.h"

#include <stdarg.h>
#include <stdio.h>

#include "kernels/base/text.h"

void px_error_set(px_error *error, const char *format, ...)
{
    px_error fresh; /* an argument may be the old message */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    px_make_printable(fresh.message);
    *error = fresh;
}
