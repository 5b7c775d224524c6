/* What the Go side needs beyond the public header. */
#include "sparc.h"

/* cgo has no const, so the exported functions use these. The compiler then checks them against sparc.h. */
typedef const char const_char;
typedef const float const_float;
typedef const uint8_t const_uint8;
typedef const int const_int;

/* Makes text, which came from malloc, the message of this thread. */
void keep_message(char *text);
