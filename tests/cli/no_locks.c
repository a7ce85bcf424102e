// Preloaded, this makes every file system refuse locks, as a Lustre mounted without flock does.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>

static int refuse(void) {
  errno = ENOSYS;
  return -1;
}

int flock(int descriptor, int operation) { return refuse(); }

int fcntl(int descriptor, int command, ...) {
  if (command == F_GETLK || command == F_SETLK || command == F_SETLKW) return refuse();
  va_list rest;
  va_start(rest, command);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  int (*real)(int, int, ...) = dlsym(RTLD_NEXT, "fcntl");
  return real(descriptor, command, argument);
}
