#include <stdint.h>

uint32_t seats_taken(const uint8_t *booked, uint32_t seats) {
    uint32_t taken = 0;
    for (uint8_t s = 0; s < seats; s++)
        taken += booked[s];
    return taken;
}
