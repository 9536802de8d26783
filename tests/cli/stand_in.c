// Loaded with LD_PRELOAD, it gives a Linux program the file rules of Windows, or ends it at a chosen write.
//
// Always:
// - A locked file refuses reads and writes through every other descriptor (LockFileEx).
// - A file that the C library has open cannot be renamed, replaced or removed, since `_wopen` does not share deletion.
//   Rust's handles do share it. They are told apart here by O_CLOEXEC, which Rust sets and HDF5 does not.
// STAND_IN_HELD=PATH    Another program has that file open, with the same effect.
// STAND_IN_KILL=N       SIGKILL comes just before the N-th call that changes a file.
// STAND_IN_SLOW=N       For every thread but the first, N milliseconds pass between two looks at the clock.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int lock_holder = -1;

static int refuse(void) {
    errno = EACCES;
    return -1;
}

static int is_file(int descriptor, const struct stat *file) {
    struct stat open;
    return !fstat(descriptor, &open) && open.st_ino == file->st_ino && open.st_dev == file->st_dev;
}

static int is_locked_out(int descriptor) {
    struct stat locked;
    return descriptor != lock_holder && !fstat(lock_holder, &locked) && is_file(descriptor, &locked);
}

static int is_held(const char *path) {
    struct stat file, held;
    if (stat(path, &file)) return 0;
    const char *other = getenv("STAND_IN_HELD");
    if (other && !stat(other, &held) && held.st_ino == file.st_ino) return 1;
    for (int descriptor = 3; descriptor < 64; descriptor++)
        if (is_file(descriptor, &file) && !(fcntl(descriptor, F_GETFD) & FD_CLOEXEC)) return 1;
    return 0;
}

static void count_change(void) {
    static _Atomic int changes;
    const char *last = getenv("STAND_IN_KILL");
    if (last && ++changes == atoi(last)) raise(SIGKILL);
}

int flock(int descriptor, int operation) {
    int result = REAL(flock)(descriptor, operation);
    if (!result && operation & LOCK_EX) lock_holder = descriptor;
    if (!result && operation & LOCK_UN && descriptor == lock_holder) lock_holder = -1;
    return result;
}

ssize_t pread64(int descriptor, void *bytes, size_t count, off64_t at) {
    return is_locked_out(descriptor) ? refuse() : REAL(pread64)(descriptor, bytes, count, at);
}

ssize_t pwrite64(int descriptor, const void *bytes, size_t count, off64_t at) {
    count_change();
    return is_locked_out(descriptor) ? refuse() : REAL(pwrite64)(descriptor, bytes, count, at);
}

// HDF5 calls these two or those above, depending on how it was built.
ssize_t pread(int descriptor, void *bytes, size_t count, off_t at) { return pread64(descriptor, bytes, count, at); }
ssize_t pwrite(int descriptor, const void *bytes, size_t count, off_t at) {
    return pwrite64(descriptor, bytes, count, at);
}

int ftruncate64(int descriptor, off64_t length) {
    count_change();
    return REAL(ftruncate64)(descriptor, length);
}

int clock_gettime(clockid_t clock, struct timespec *time) {
    static _Atomic long looks;
    const char *slow = getenv("STAND_IN_SLOW");
    int result = REAL(clock_gettime)(clock, time);
    if (slow && clock == CLOCK_MONOTONIC && gettid() != getpid()) {
        // Far ahead of the first thread, which so finds that nothing is due.
        long milliseconds = ++looks * atol(slow);
        *time = (struct timespec){(1L << 31) + milliseconds / 1000, milliseconds % 1000 * 1000000};
    }
    return result;
}

int rename(const char *from, const char *to) {
    count_change();
    return is_held(from) || is_held(to) ? refuse() : REAL(rename)(from, to);
}

int unlink(const char *path) {
    count_change();
    return is_held(path) ? refuse() : REAL(unlink)(path);
}
