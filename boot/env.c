/* Messages, memory and the rest of lib/env.h, on UEFI's boot services.
 * All memory is of the standard type for a loader's data: some firmware hangs on any other. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "boot/boot.h"

#define LINE_SIZE 160

/* Goes to the screen and to the firmware's serial console. */
static void print(const char *prefix, const char *format, va_list arguments)
{
    char text[LINE_SIZE];
    CHAR16 wide[LINE_SIZE + 2] = {0};
    size_t length = snprintf(text, sizeof text, "%s", prefix);

    vsnprintf(text + length, sizeof text - length, format, arguments);
    for (length = 0; text[length]; length++)
        wide[length] = (uint8_t)text[length];
    wide[length++] = '\r';
    wide[length] = '\n';
    if (firmware->ConOut)
        firmware->ConOut->OutputString(firmware->ConOut, wide);
}

void report(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    print("", format, arguments);
    va_end(arguments);
}

/* Stays, so that the message does: the firmware would clear the screen for its next choice. */
void give_up(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    print("CANNOT START: ", format, arguments);
    va_end(arguments);
    for (;;) {
        UINTN index;
        EFI_INPUT_KEY key;

        services->WaitForEvent(1, &firmware->ConIn->WaitForKey, &index);
        firmware->ConIn->ReadKeyStroke(firmware->ConIn, &key);
    }
}

void panic(const char *format, ...) __attribute__((alias("give_up")));

void *protocol_of(EFI_HANDLE handle, EFI_GUID id)
{
    void *protocol = NULL;
    EFI_STATUS status = handle ? services->HandleProtocol(handle, &id, &protocol)
                               : services->LocateProtocol(&id, NULL, &protocol);

    return status == EFI_SUCCESS ? protocol : NULL;
}

void *take_pages(size_t length)
{
    EFI_PHYSICAL_ADDRESS pages;

    if (services->AllocatePages(AllocateAnyPages, EfiLoaderData, divide_up(length, PAGE_SIZE),
                                &pages) != EFI_SUCCESS)
        give_up("out of memory");
    return memset((void *)pages, 0, length);
}

/* The pool does not tell a block's size, which realloc() needs, so it stands before the block. */
void *malloc(size_t size)
{
    size_t *block;

    if (size > SIZE_MAX / 2 ||
        services->AllocatePool(EfiLoaderData, size + sizeof *block, (void **)&block) != EFI_SUCCESS)
        return NULL;
    *block = size;
    return block + 1;
}

void free(void *memory)
{
    if (memory)
        services->FreePool((size_t *)memory - 1);
}

size_t malloc_usable_size(void *memory)
{
    return ((size_t *)memory)[-1];
}

/* There is one task. */
void lock_take(struct lock *lock)
{
    lock->held = true;
}

void lock_give(struct lock *lock)
{
    lock->held = false;
}

static uint64_t days_since_1970(uint64_t year, uint64_t month, uint64_t day)
{
    /* With March as the first month, the leap day comes last. */
    uint64_t y = year - (month < 3);
    uint64_t m = (month + 9) % 12;

    return y * 365 + y / 4 - y / 100 + y / 400 + (m * 306 + 5) / 10 + day - 719469;
}

/* The machine's clock is taken to run on UTC. 0 if it has none. */
uint64_t time_of_day(void)
{
    EFI_TIME now;

    if (firmware->RuntimeServices->GetTime(&now, NULL) != EFI_SUCCESS || now.Year < 1970)
        return 0;

    uint64_t hours = days_since_1970(now.Year, now.Month, now.Day) * 24 + now.Hour;

    return ((hours * 60 + now.Minute) * 60 + now.Second) * 1000;
}
