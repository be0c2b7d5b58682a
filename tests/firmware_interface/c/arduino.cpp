// As much of Arduino as the manual's sketch uses, with Serial on a pseudo-terminal. It ends with standard input.
#include <ctype.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

#define constrain(value, low, high) ((value) < (low) ? (low) : (value) > (high) ? (high) : (value))

static struct {
    int line;
    void begin(long) {}
    bool available() { return true; }
    void print(const char *text) { dprintf(line, "%s", text); }
    void print(int number) { dprintf(line, "%d", number); }
    template <class Value> void println(Value value) { print(value), print("\r\n"); }
    long parseInt() { return (long)parseFloat(); }

    int read()
    {
        static char bytes[256];
        static ssize_t taken, count;
        while (taken >= count) {
            pollfd sources[] = {{line, POLLIN, 0}, {STDIN_FILENO, POLLIN, 0}};
            if (poll(sources, 2, -1) < 0 || sources[1].revents)
                exit(0);
            taken = 0, count = ::read(line, bytes, sizeof bytes);
        }
        return bytes[taken++];
    }

    float parseFloat()
    {
        char word[32] = {0};
        for (size_t length = 0; length < sizeof word - 1;) {
            const int letter = read();
            if (isdigit(letter) || letter == '-' || letter == '.')
                word[length++] = (char)letter;
            else if (length)
                break;
        }
        return strtof(word, NULL);
    }
} Serial;

#include "sketch.ino"

int main()
{
    Serial.line = posix_openpt(O_RDWR | O_NOCTTY);
    grantpt(Serial.line), unlockpt(Serial.line);
    const int hosts = open(ptsname(Serial.line), O_RDWR | O_NOCTTY);
    termios settings;
    tcgetattr(hosts, &settings), cfmakeraw(&settings), tcsetattr(hosts, TCSANOW, &settings);
    puts(ptsname(Serial.line)), fflush(stdout);
    for (setup();;)
        loop();
}
