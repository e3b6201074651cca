/* Runs the queries on an MPS2 board with a Cortex-M4, as QEMU emulates it. Each gets a line of hexadecimal words: the
 * status, the timer's ticks, the bytes of stack, and the bits of each input. */
#include <stdint.h>
#include <string.h>

#include "queries.h"

int zonocert_recover(const double *state, const double *wanted, double *inputs);
int zonocert_filter(const double *state, const double *wanted, double *inputs);

#define COPROCESSOR_ACCESS (*(volatile uint32_t *)0xE000ED88)
#define TIMER ((volatile uint32_t *)0x40000000)
enum { TIMER_CONTROL, TIMER_VALUE, TIMER_RELOAD };
enum { WRITE_TEXT = 0x04, EXIT = 0x18, FINISHED = 0x20026, CRASHED = 0x20023 };
#define PAINT 0xA5C3A5C3u
#define PAINTED_WORDS 8192

static void ask_host(uint32_t operation, uint32_t argument)
{
    register uint32_t r0 __asm__("r0") = operation;
    register uint32_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
}

static void print(uint64_t word, char end)
{
    char text[18] = {0};
    for (int k = 0; k < 16; k++) text[k] = "0123456789abcdef"[word >> (60 - 4 * k) & 15];
    text[16] = end;
    ask_host(WRITE_TEXT, (uint32_t)text);
}

__attribute__((noinline)) static void answer(const double *query)
{
    double inputs[INPUTS + 1] = {0};
    volatile uint32_t *top;
    uint32_t start, ticks;
    int status, words;
    __asm__ volatile("mov %0, sp" : "=r"(top));
    for (words = PAINTED_WORDS; words > 0; words--) top[-words] = PAINT;
    start = TIMER[TIMER_VALUE];
    status = zonocert_filter(query, query + STATES, inputs);
    ticks = start - TIMER[TIMER_VALUE];
    zonocert_recover(query, query + STATES, inputs);
    for (words = PAINTED_WORDS; words > 0 && top[-words] == PAINT; words--) {}
    print(status, ' ');
    print(ticks, ' ');
    print(4 * words, INPUTS ? ' ' : '\n');
    for (int i = 0; i < INPUTS; i++) {
        uint64_t bits;
        memcpy(&bits, &inputs[i], sizeof bits);
        print(bits, i + 1 < INPUTS ? ' ' : '\n');
    }
}

void reset(void)
{
    COPROCESSOR_ACCESS |= 0xFu << 20;
    __asm__ volatile("dsb; isb");
    TIMER[TIMER_RELOAD] = TIMER[TIMER_VALUE] = UINT32_MAX;
    TIMER[TIMER_CONTROL] = 1;
    for (unsigned k = 0; k < sizeof queries / sizeof *queries; k++) answer(queries[k]);
    ask_host(EXIT, FINISHED);
}

static void fault(void) { ask_host(EXIT, CRASHED); }

/* The top of the stack, and the handlers of reset, NMI and hard faults. */
__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    (void (*)(void))0x20100000, reset, fault, fault};
