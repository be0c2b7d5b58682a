/* The firmware as a process, on a new pseudo-terminal or on a serial device at 115200 baud. */
#define _XOPEN_SOURCE 700
#define _DARWIN_C_SOURCE

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "device.h"

enum { WAKE_MICROSECONDS = 4000, BAD_INPUT = 2, PORT_FAILED = 3 };

static int line;

static void fail(const char *subject, const char *cause)
{
    fprintf(stderr, "%s: %s\n", subject, cause);
    exit(PORT_FAILED);
}

static uint32_t microseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint32_t)now.tv_sec * 1000000u + (uint32_t)(now.tv_nsec / 1000);
}

/* Like a UART, this loses what nobody reads rather than wait. */
static void send_frame(const uint8_t *bytes, size_t count)
{
    if (write(line, bytes, count) < 0 && errno != EAGAIN)
        fail("cannot write to the port", strerror(errno));
}

static int open_raw(const char *name)
{
    const int terminal = open(name, O_RDWR | O_NOCTTY | O_NONBLOCK);
    struct termios settings;
    if (terminal < 0 || tcgetattr(terminal, &settings) < 0)
        fail(name, strerror(errno));
    settings.c_iflag = settings.c_oflag = settings.c_lflag = 0;
    settings.c_cflag = CS8 | CREAD | CLOCAL;
    settings.c_cc[VMIN] = 1;
    settings.c_cc[VTIME] = 0;
    cfsetispeed(&settings, B115200);
    cfsetospeed(&settings, B115200);
    if (tcsetattr(terminal, TCSANOW, &settings) < 0)
        fail(name, strerror(errno));
    return terminal;
}

/* Returns the name for the host to open. Its end stays open here too, so that hosts can come and go. */
static const char *open_pseudo_terminal(void)
{
    line = posix_openpt(O_RDWR | O_NOCTTY);
    if (line < 0 || grantpt(line) < 0 || unlockpt(line) < 0 || fcntl(line, F_SETFL, O_NONBLOCK) < 0)
        fail("cannot make a pseudo-terminal", strerror(errno));
    open_raw(ptsname(line));
    return ptsname(line);
}

static void serve(bool exit_with_stdin)
{
    static const lr_hardware hardware = {"linkrig reference (C, POSIX)", send_frame, NULL, NULL};
    static lr_device device;
    lr_device_start(&device, &hardware);
    for (;;) {
        uint8_t bytes[1024];
        struct timeval wait = {0, WAKE_MICROSECONDS};
        fd_set readable;
        FD_ZERO(&readable);
        FD_SET(line, &readable);
        if (exit_with_stdin)
            FD_SET(STDIN_FILENO, &readable);
        const bool any = select(line + 1, &readable, NULL, NULL, &wait) > 0;
        if (any && FD_ISSET(STDIN_FILENO, &readable) && read(STDIN_FILENO, bytes, sizeof bytes) <= 0)
            return;
        const ssize_t count = read(line, bytes, sizeof bytes);
        if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR))
            fail("the port is gone", "check the cable");
        lr_device_receive(&device, bytes, count > 0 ? (size_t)count : 0, microseconds());
    }
}

int main(int count, char **arguments)
{
    const char *name = NULL;
    bool exit_with_stdin = false;
    for (int at = 1; at < count; at++) {
        if (strcmp(arguments[at], "--exit-with-stdin") == 0) {
            exit_with_stdin = true;
        } else if (arguments[at][0] != '-' && !name) {
            name = arguments[at];
        } else {
            fprintf(stderr, "usage: %s [DEVICE] [--exit-with-stdin]\n", arguments[0]);
            return BAD_INPUT;
        }
    }
    if (name)
        line = open_raw(name);
    else
        name = open_pseudo_terminal();
    printf("Serving the firmware on %s\n", name);
    fflush(stdout);
    serve(exit_with_stdin);
    return 0;
}
