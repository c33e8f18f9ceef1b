/* What lwIP needs to know about the compiler and the kernel. */
#pragma once

#include "kernel/sir/sir.h"
#include "lib/base.h"

#define LWIP_NO_INTTYPES_H 1
#define LWIP_NO_UNISTD_H   1

#define LWIP_PLATFORM_ASSERT(message) panic("lwIP: %s", message)
#define LWIP_PLATFORM_DIAG(message)   ((void)0)
#define LWIP_RAND()                   ((u32_t)random_number())

#define lwip_htons(value) __builtin_bswap16(value)
#define lwip_htonl(value) __builtin_bswap32(value)

uint16_t net_checksum(const void *data, int length);
