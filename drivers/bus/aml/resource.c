/* Decodes resource templates. The offsets here count from the end of a descriptor's header. */
#include "drivers/bus/aml/resource.h"

#include <string.h>

#include "drivers/bus/aml/internal.h"

enum {
    TAG_IRQ = 0x04,
    TAG_PORTS = 0x08,
    TAG_FIXED_PORTS = 0x09,
    TAG_END = 0x0f,
    TAG_LARGE = 0x80,
    TAG_MEMORY = 0x85,
    TAG_FIXED_MEMORY = 0x86,
    TAG_DWORD_SPACE = 0x87,
    TAG_WORD_SPACE = 0x88,
    TAG_INTERRUPT = 0x89,
    TAG_QWORD_SPACE = 0x8a,
};

enum {
    IRQ_EDGE = 0x01,
    IRQ_LOW = 0x08,
    INTERRUPT_EDGE = 0x02,
    INTERRUPT_LOW = 0x04
};
enum {
    MEMORY_PREFETCHABLE = 0x06
};

struct descriptor {
    unsigned tag;
    uint8_t *bytes;
    size_t length;
};

static enum status next_descriptor(struct aml_value template, size_t *offset,
                                   struct descriptor *descriptor)
{
    if (template.type != AML_BUFFER || *offset >= template.length)
        return ERR_DAMAGED;

    uint8_t *head = template.bytes + *offset;
    bool large = head[0] & TAG_LARGE;
    size_t header = large ? 3 : 1;
    if (!range_fits(*offset, header, template.length))
        return ERR_DAMAGED;

    descriptor->tag = large ? head[0] : head[0] >> 3;
    descriptor->length = large ? head[1] | head[2] << 8 : head[0] & 7;
    descriptor->bytes = head + header;
    if (!range_fits(*offset + header, descriptor->length, template.length))
        return ERR_DAMAGED;
    *offset += header + descriptor->length;
    return descriptor->tag == TAG_END ? ERR_END : OK;
}

/* 0 beyond the descriptor's end, which makes a short descriptor an empty resource. */
static uint64_t number_at(const struct descriptor *descriptor, size_t offset, size_t size)
{
    uint64_t number = 0;

    if (range_fits(offset, size, descriptor->length))
        memcpy(&number, descriptor->bytes + offset, size);
    return number;
}

static struct aml_resource range(enum aml_resource_kind kind, uint64_t start, uint64_t length)
{
    return (struct aml_resource){.kind = kind, .start = start, .length = length};
}

/* Three bytes of flags, then granularity, minimum, maximum, translation and length. */
static struct aml_resource address_space(const struct descriptor *descriptor, size_t size)
{
    unsigned kind = number_at(descriptor, 0, 1);
    unsigned flags = number_at(descriptor, 2, 1);

    if (kind > RESOURCE_BUSES)
        return (struct aml_resource){0};
    return (struct aml_resource){
        .kind = kind,
        .start = number_at(descriptor, 3 + size, size),
        .translation = number_at(descriptor, 3 + 3 * size, size),
        .length = number_at(descriptor, 3 + 4 * size, size),
        .may_be_window = true,
        .prefetchable =
            kind == RESOURCE_MEMORY && (flags & MEMORY_PREFETCHABLE) == MEMORY_PREFETCHABLE,
    };
}

static struct aml_resource isa_interrupt(const struct descriptor *descriptor)
{
    unsigned mask = number_at(descriptor, 0, 2);
    unsigned flags = descriptor->length > 2 ? number_at(descriptor, 2, 1) : IRQ_EDGE;

    return (struct aml_resource){
        .kind = RESOURCE_INTERRUPT,
        .start = mask ? __builtin_ctz(mask) : 0,
        .length = mask != 0,
        .isa = true,
        .level = !(flags & IRQ_EDGE),
        .active_low = flags & IRQ_LOW,
    };
}

/* Flags, a count and the numbers. A name after those means another interrupt controller's. */
static struct aml_resource global_interrupt(const struct descriptor *descriptor)
{
    unsigned flags = number_at(descriptor, 0, 1);
    size_t count = number_at(descriptor, 1, 1);
    size_t end = 2 + 4 * count;

    return (struct aml_resource){
        .kind = RESOURCE_INTERRUPT,
        .start = number_at(descriptor, 2, 4),
        .length = count > 0 && end <= descriptor->length && !number_at(descriptor, end + 1, 1),
        .level = !(flags & INTERRUPT_EDGE),
        .active_low = flags & INTERRUPT_LOW,
    };
}

static struct aml_resource decode(const struct descriptor *found)
{
    switch (found->tag) {
    case TAG_IRQ:
        return isa_interrupt(found);
    case TAG_INTERRUPT:
        return global_interrupt(found);
    case TAG_PORTS:
        return range(RESOURCE_PORTS, number_at(found, 1, 2), number_at(found, 6, 1));
    case TAG_FIXED_PORTS:
        return range(RESOURCE_PORTS, number_at(found, 0, 2), number_at(found, 2, 1));
    case TAG_MEMORY:
        return range(RESOURCE_MEMORY, number_at(found, 1, 4), number_at(found, 13, 4));
    case TAG_FIXED_MEMORY:
        return range(RESOURCE_MEMORY, number_at(found, 1, 4), number_at(found, 5, 4));
    case TAG_WORD_SPACE:
        return address_space(found, 2);
    case TAG_DWORD_SPACE:
        return address_space(found, 4);
    case TAG_QWORD_SPACE:
        return address_space(found, 8);
    default:
        return (struct aml_resource){0};
    }
}

enum status aml_next_resource(struct aml_value template, size_t *offset,
                              struct aml_resource *resource)
{
    struct descriptor descriptor;

    do {
        TRY(next_descriptor(template, offset, &descriptor));
        *resource = decode(&descriptor);
    } while (resource->length == 0);
    return OK;
}

/* The last is chosen because the low numbers belong to the PC's own devices. */
enum status aml_select_interrupt(struct aml_value template)
{
    struct descriptor found;
    struct aml_resource offer;
    size_t offset = 0;

    do {
        TRY(next_descriptor(template, &offset, &found));
        offer = decode(&found);
    } while (offer.kind != RESOURCE_INTERRUPT || offer.length == 0);

    if (offer.isa) {
        uint16_t mask = 1U << (31 - __builtin_clz(number_at(&found, 0, 2)));

        memcpy(found.bytes, &mask, sizeof mask);
    } else {
        memmove(found.bytes + 2, found.bytes + 2 + 4 * (found.bytes[1] - 1), 4);
    }
    return OK;
}
