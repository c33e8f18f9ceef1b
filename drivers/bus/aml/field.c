/* Fields: runs of bits in a buffer, in an operation region, or behind an index register. */
#include "drivers/bus/aml/internal.h"

enum {
    ACCESS_MASK = 0x0f,
    ACCESS_BYTE = 1,
    ACCESS_QWORD = 4
};
enum {
    UPDATE_MASK = 0x60,
    UPDATE_PRESERVE = 0x00,
    UPDATE_ONES = 0x20
};

static void copy_bits(void *to, uint64_t to_bit, const void *from, uint64_t from_bit, size_t bits)
{
    for (; bits > 0; bits--, to_bit++, from_bit++) {
        uint8_t *byte = (uint8_t *)to + to_bit / 8;
        unsigned bit = ((const uint8_t *)from)[from_bit / 8] >> from_bit % 8 & 1;

        *byte = (*byte & ~(1U << to_bit % 8)) | bit << to_bit % 8;
    }
}

static enum status access_unit(struct aml *aml, const struct field *field, uint64_t offset,
                               unsigned size, bool write, uint64_t *unit)
{
    struct aml_value value;

    if (field->region)
        return aml_access_region(aml, field->region, offset, size, write, unit);

    TRY(aml_store(aml, node_reference(field->index), aml_integer(offset)));
    if (write)
        return aml_store(aml, node_reference(field->data), aml_integer(*unit));
    TRY(aml_read(aml, node_reference(field->data), &value));
    TRY(aml_to_integer(aml, &value));
    *unit = value.integer;
    return OK;
}

/* Goes through the field in aligned units of its access width. */
static enum status transfer_units(struct aml *aml, const struct field *field, bool write,
                                  uint8_t *bytes)
{
    unsigned access = field->flags & ACCESS_MASK;
    unsigned size = access >= ACCESS_BYTE && access <= ACCESS_QWORD ? 1 << (access - 1) : 1;
    unsigned update = field->flags & UPDATE_MASK;

    for (uint64_t done = 0; done < field->bits;) {
        uint64_t bit = field->first_bit + done;
        uint64_t offset = round_down(bit / 8, size);
        unsigned shift = bit - offset * 8;
        unsigned count = MIN(size * 8 - shift, field->bits - done);
        uint64_t unit = update == UPDATE_ONES ? UINT64_MAX >> (64 - size * 8) : 0;

        if (!write || (count < size * 8 && update == UPDATE_PRESERVE))
            TRY(access_unit(aml, field, offset, size, false, &unit));
        if (write) {
            copy_bits(&unit, shift, bytes, done, count);
            TRY(access_unit(aml, field, offset, size, true, &unit));
        } else {
            copy_bits(bytes, done, &unit, shift, count);
        }
        done += count;
    }
    return OK;
}

static uint32_t bits_of(const struct aml_node *node)
{
    return node->kind == NODE_FIELD ? node->field.bits : node->buffer_field.bits;
}

/* `bytes` is at least as long as the field. */
static enum status transfer(struct aml *aml, struct aml_node *node, bool write, void *bytes)
{
    uint32_t bits = bits_of(node);

    TRY(aml_spend(aml, bits / 8));
    if (node->kind == NODE_FIELD) {
        TRY(aml_descend(aml));
        return aml_ascend(aml, transfer_units(aml, &node->field, write, bytes));
    }
    if (write)
        copy_bits(node->buffer_field.bytes, node->buffer_field.first_bit, bytes, 0, bits);
    else
        copy_bits(bytes, 0, node->buffer_field.bytes, node->buffer_field.first_bit, bits);
    return OK;
}

enum status aml_read_field(struct aml *aml, struct aml_node *node, struct aml_value *value)
{
    size_t length = divide_up(bits_of(node), 8);

    if (length <= integer_size(aml)) {
        *value = aml_integer(0);
        return transfer(aml, node, false, &value->integer);
    }
    TRY(aml_new_bytes(aml, AML_BUFFER, length, NULL, 0, value));
    return transfer(aml, node, false, value->bytes);
}

enum status aml_write_field(struct aml *aml, struct aml_node *node, struct aml_value value)
{
    size_t length = divide_up(bits_of(node), 8);

    if (value.type == AML_INTEGER && length <= sizeof value.integer)
        return transfer(aml, node, true, &value.integer);
    TRY(aml_convert(aml, AML_BUFFER, &value));
    TRY(aml_new_bytes(aml, AML_BUFFER, length, value.bytes, value.length, &value));
    return transfer(aml, node, true, value.bytes);
}
