/* The firmware with a scripted clock and sensors. Each record on standard input is u32 now, four f32 readings,
 * u32 count and that many bytes. Each answer is u32 count, that many bytes, and f32 what the valve was last told.
 * With any argument the board has sensors and a valve, and with a second one it measures the output. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "device.h"

static struct {
    uint32_t now;
    lr_readings readings;
    uint32_t count;
} record;
static uint8_t received[1 << 20], sent[1 << 22];
static uint32_t sent_count;
static float valve = NAN;

static void send_frame(const uint8_t *bytes, size_t count)
{
    memcpy(sent + sent_count, bytes, count);
    sent_count += (uint32_t)count;
}

static void read_sensors(lr_readings *readings) { *readings = record.readings; }

static void drive_valve(float command) { valve = command; }

int main(int count, char **arguments)
{
    const lr_hardware hardware = {"example", send_frame, count > 1 ? read_sensors : NULL,
                                  count > 1 ? drive_valve : NULL};
    static lr_device device;
    (void)arguments;
    lr_device_start(&device, &hardware);
    device.measures_output = count > 2;
    while (fread(&record, sizeof record, 1, stdin) && fread(received, 1, record.count, stdin) == record.count) {
        sent_count = 0;
        lr_device_receive(&device, received, record.count, record.now);
        fwrite(&sent_count, sizeof sent_count, 1, stdout);
        fwrite(sent, 1, sent_count, stdout);
        fwrite(&valve, sizeof valve, 1, stdout);
        fflush(stdout);
    }
    return 0;
}
