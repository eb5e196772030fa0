/*
 * Loaded with LD_PRELOAD, this makes the files under DISK_FOLDER fail on demand.
 *
 * The file DISK_FAULTS names the faults of the moment:
 *   full      a write stores half of its bytes, and the next one fails with ENOSPC
 *   write     writes fail with EIO
 *   sync      syncs fail with EIO, though the data stays in the system's cache
 *   truncate  truncation fails with EIO
 * DISK_TRACE gets a line for each write, sync and rename there, and for each HTTP 2xx sent.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int is_watched(const char *path) {
  const char *folder = getenv("DISK_FOLDER");
  return strncmp(path, folder, strlen(folder)) == 0;
}

static int is_watched_fd(int fd, char path[PATH_MAX]) {
  char link[32];
  snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
  ssize_t length = readlink(link, path, PATH_MAX - 1);
  path[length < 0 ? 0 : length] = 0;
  return is_watched(path);
}

static int has_fault(const char *name) {
  char faults[64] = {0};
  int fd = open(getenv("DISK_FAULTS"), O_RDONLY);
  if (fd < 0) return 0;
  ssize_t length = read(fd, faults, sizeof faults - 1);
  close(fd);
  return length > 0 && strstr(faults, name) != NULL;
}

static void trace(const char *event, const char *first, const char *second) {
  char line[2 * PATH_MAX + 16];
  int length = snprintf(line, sizeof line, "%s\t%s\t%s\n", event, first, second);
  int fd = open(getenv("DISK_TRACE"), O_WRONLY | O_APPEND | O_CREAT, 0600);
  syscall(SYS_write, fd, line, length);
  close(fd);
}

static int fail(int code) {
  errno = code;
  return -1;
}

/* How many of the bytes may be written, or -1. */
static ssize_t admit(int fd, const void *bytes, size_t count) {
  static int last_was_short;
  char path[PATH_MAX];
  if (!is_watched_fd(fd, path)) {
    if (count > 10 && memcmp(bytes, "HTTP/1.1 2", 10) == 0) trace("answer", "", "");
    return count;
  }
  if (has_fault("write")) return fail(EIO);
  if (has_fault("full")) {
    last_was_short = !last_was_short;
    return last_was_short && count > 1 ? (ssize_t)count / 2 : fail(ENOSPC);
  }
  trace("write", path, "");
  return count;
}

static int synchronize(int fd, int (*real)(int)) {
  char path[PATH_MAX];
  if (!is_watched_fd(fd, path)) return real(fd);
  if (has_fault("sync")) return fail(EIO);
  int result = real(fd);
  if (result == 0) trace("sync", path, "");
  return result;
}

ssize_t write(int fd, const void *bytes, size_t count) {
  ssize_t admitted = admit(fd, bytes, count);
  return admitted < 0 ? -1 : REAL(write)(fd, bytes, admitted);
}

ssize_t pwrite64(int fd, const void *bytes, size_t count, off64_t offset) {
  ssize_t admitted = admit(fd, bytes, count);
  return admitted < 0 ? -1 : REAL(pwrite64)(fd, bytes, admitted, offset);
}

ssize_t pwrite(int fd, const void *bytes, size_t count, off_t offset) {
  return pwrite64(fd, bytes, count, offset);
}

ssize_t writev(int fd, const struct iovec *parts, int count) {
  if (count > 0 && admit(fd, parts->iov_base, parts->iov_len) < 0) return -1;
  return REAL(writev)(fd, parts, count);
}

int fsync(int fd) { return synchronize(fd, REAL(fsync)); }

int fdatasync(int fd) { return synchronize(fd, REAL(fdatasync)); }

int ftruncate64(int fd, off64_t length) {
  char path[PATH_MAX];
  if (is_watched_fd(fd, path) && has_fault("truncate")) return fail(EIO);
  return REAL(ftruncate64)(fd, length);
}

int ftruncate(int fd, off_t length) { return ftruncate64(fd, length); }

int rename(const char *from, const char *to) {
  int result = REAL(rename)(from, to);
  if (result == 0 && is_watched(to)) trace("rename", from, to);
  return result;
}
