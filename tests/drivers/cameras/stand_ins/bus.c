/* Shows the stand-in bus where programs look for the real one. */
#include "bus.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <linux/usbdevice_fs.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define VIDEO_MAJOR 81

static char *format_path(char path[PATH_MAX], const char *format, va_list values)
{
    int length = snprintf(path, PATH_MAX, "%s/", getenv("STAND_IN_BUS"));
    vsnprintf(path + length, PATH_MAX - length, format, values);
    return path;
}

char *bus_path(char path[PATH_MAX], const char *format, ...)
{
    va_list values;
    va_start(values, format);
    format_path(path, format, values);
    va_end(values);
    return path;
}

bool bus_has(const char *name)
{
    char path[PATH_MAX];
    return access(bus_path(path, "%s", name), F_OK) == 0;
}

size_t bus_read(void *bytes, size_t most, const char *format, ...)
{
    char path[PATH_MAX];
    va_list values;
    va_start(values, format);
    FILE *file = fopen(format_path(path, format, values), "rb");
    va_end(values);
    if (!file)
        return 0;
    size_t count = fread(bytes, 1, most, file);
    fclose(file);
    return count;
}

void bus_log(const char *format, ...)
{
    char path[PATH_MAX];
    FILE *file = fopen(bus_path(path, "events"), "a");
    if (!file)
        return;
    va_list values;
    va_start(values, format);
    vfprintf(file, format, values);
    va_end(values);
    fputc('\n', file);
    fclose(file);
}

bool is_unplugged(int node)
{
    struct stat status;
    return fstat(node, &status) != 0 || status.st_nlink == 0;
}

/* Paths */

static const char *redirected(const char *path, char moved[PATH_MAX])
{
    static const char *patterns[] = {
        "/dev", "/dev/video*", "/dev/bus/usb*", "/sys/bus/usb*", "/sys/class/video4linux*", "/sys/dev/char/81:*",
    };
    for (size_t at = 0; path && at < sizeof patterns / sizeof *patterns; at++)
        if (fnmatch(patterns[at], path, 0) == 0)
            return bus_path(moved, "%s", path + 1);
    return path;
}

int open(const char *path, int flags, ...)
{
    char moved[PATH_MAX];
    va_list rest;
    va_start(rest, flags);
    mode_t mode = va_arg(rest, mode_t);
    va_end(rest);
    return openat(AT_FDCWD, redirected(path, moved), flags, mode);
}

int open64(const char *path, int flags, ...) __attribute__((alias("open")));

/* What fortified programs call for open() without a mode. */
int __open_2(const char *path, int flags) { return open(path, flags, 0); }

FILE *fopen64(const char *path, const char *mode)
{
    char moved[PATH_MAX];
    return REAL(fopen64)(redirected(path, moved), mode);
}

FILE *fopen(const char *path, const char *mode) __attribute__((alias("fopen64")));

DIR *opendir(const char *path)
{
    char moved[PATH_MAX];
    return REAL(opendir)(redirected(path, moved));
}

int access(const char *path, int mode)
{
    char moved[PATH_MAX];
    return faccessat(AT_FDCWD, redirected(path, moved), mode, 0);
}

/* What fortified programs call for realpath(). */
char *__realpath_chk(const char *path, char *resolved, size_t size)
{
    char moved[PATH_MAX];
    return realpath(redirected(path, moved), resolved);
}

static int status_of(const char *path, struct stat64 *status, int flags)
{
    char moved[PATH_MAX];
    int video_number;
    if (fstatat64(AT_FDCWD, redirected(path, moved), status, flags) != 0)
        return -1;
    if (sscanf(path, "/dev/video%d", &video_number) == 1) {
        status->st_mode = (status->st_mode & ~S_IFMT) | S_IFCHR;
        status->st_rdev = makedev(VIDEO_MAJOR, video_number);
    }
    return 0;
}

int stat64(const char *path, struct stat64 *status) { return status_of(path, status, 0); }
int lstat64(const char *path, struct stat64 *status) { return status_of(path, status, AT_SYMLINK_NOFOLLOW); }
/* librealsense's wheel was built against a C library in which stat() had this name. */
int __xstat(int version, const char *path, struct stat64 *status) { return status_of(path, status, 0); }

/* Requests to device nodes */

/* The path within the bus's folder of what `descriptor` has open, or "" for any other file. */
static const char *name_on_bus(int descriptor, char target[PATH_MAX])
{
    char link[32], folder[PATH_MAX];
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    ssize_t length = readlink(link, target, PATH_MAX - 1);
    target[length < 0 ? 0 : length] = '\0';
    size_t folder_length = strlen(bus_path(folder, ""));
    return strncmp(target, folder, folder_length) == 0 ? target + folder_length : "";
}

int ioctl(int descriptor, unsigned long request, ...)
{
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);

    char target[PATH_MAX];
    const char *name = name_on_bus(descriptor, target);
    int video_number;
    if (sscanf(name, "dev/video%d", &video_number) == 1) {
        errno = is_unplugged(descriptor) ? ENODEV : realsense_ioctl(descriptor, video_number, request, argument);
        return errno ? -1 : 0;
    }
    if (*name && request == USBDEVFS_RESET) {
        bus_log("port reset /%s", name);
        return 0;
    }
    return REAL(ioctl)(descriptor, request, argument);
}
