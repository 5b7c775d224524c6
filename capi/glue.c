#include <pthread.h>
#include <stdlib.h>

#include "glue.h"

/* Each thread's message is on the heap: a Go library has too little thread-local storage for it. */
static pthread_key_t message;
static pthread_once_t once = PTHREAD_ONCE_INIT;

static void create_key(void) { pthread_key_create(&message, free); }

void keep_message(char *text) {
	pthread_once(&once, create_key);
	free(pthread_getspecific(message));
	pthread_setspecific(message, text);
}

const char *sparc_message(void) {
	pthread_once(&once, create_key);
	const char *text = pthread_getspecific(message);
	return text ? text : "";
}

int sparc_interface_version(void) { return SPARC_INTERFACE_VERSION; }
