/* The settings of the executive: see config_rex.h. */
#include "lib/config_rex.h"

#include <stdio.h>
#include <string.h>

#include "lib/text.h"

#define TELNET_PORT 23
#define FIELD(name) offsetof(struct rex_config, name)

const struct rex_key rex_keys[] = {
    {"time-slice", FIELD(time_slice), 1, 6400, 20, false, 10},
    {"partitions", FIELD(partitions), 0, PORTS_MAX, 0, false, 10},
    {"partition-size", FIELD(partition_size), 1024, 4 * MIB, 4096, false, 10},
    {"active-file-size", FIELD(active_file_size), 64, 4 * MIB, 512, false, 10},
    {"free-nodes", FIELD(free_nodes), 16, 4096, 64, false, 10},
    {"channels", FIELD(channels), 14, 256, 64, false, 10},
    {"phantom-ports", FIELD(phantom_ports), 4, 64, 8, false, 10},
    {"terminals", FIELD(terminals), 1, 63, 0, true, 10},
    {"terminal-baud", FIELD(terminal_baud), 300, 115200, 9600, false, 10},
    {"first-terminal-port", FIELD(first_terminal_port), 0, PORTS_MAX - 1, 0, false, 10},
    {"telnet", FIELD(telnet), 0, UINT16_MAX, 0, false, 10},
    {"network-ports", FIELD(network_ports), 1, 120, 32, false, 10},
    {"first-network-port", FIELD(first_network_port), 0, PORTS_MAX - 1, 0, false, 10},
    {"resident-discsubs", FIELD(resident_discsubs), 0, DISCSUBS_MAX - 1, 0, true, 8},
    {0},
};

const struct rex_key *rex_key_named(const char *name)
{
    for (const struct rex_key *key = rex_keys; key->name; key++) {
        if (strcmp(key->name, name) == 0)
            return key;
    }
    return NULL;
}

void rex_config_init(struct rex_config *config)
{
    memset(config, 0, sizeof *config);
    for (const struct rex_key *key = rex_keys; key->name; key++) {
        if (!key->is_set)
            memcpy((char *)config + key->offset, &key->usual, sizeof key->usual);
    }
}

/* Returns the rest of the text, or NULL. */
static const char *read_number(const struct rex_key *key, const char *text, uint32_t *number)
{
    const char *start = text;

    for (*number = 0; (unsigned)(*text - '0') < key->base && *number <= key->most; text++)
        *number = *number * key->base + (*text - '0');
    return text > start && *number >= key->least && *number <= key->most ? text : NULL;
}

static bool parse_set(const struct rex_key *key, const char *text, uint8_t *field)
{
    uint8_t set[DISCSUBS_MAX / 8] = {0};
    uint32_t number;

    if (text_equal_blind(text, "none"))
        text = "";
    while (*text) {
        text = read_number(key, text, &number);
        if (!text)
            return false;
        set[number / 8] |= 1 << number % 8;
        while (*text == ',' || *text == ' ')
            text++;
    }
    memcpy(field, set, key->most / 8 + 1);
    return true;
}

bool rex_key_parse(const struct rex_key *key, const char *text, struct rex_config *config)
{
    uint8_t *field = (uint8_t *)config + key->offset;
    bool is_switch = key->offset == FIELD(telnet);
    uint32_t number;

    if (key->is_set)
        return parse_set(key, text, field);
    if (is_switch && text_equal_blind(text, "on"))
        number = TELNET_PORT;
    else if (is_switch && text_equal_blind(text, "off"))
        number = 0;
    else if (!(text = read_number(key, text, &number)) || *text)
        return false;
    memcpy(field, &number, sizeof number);
    return true;
}

void rex_key_format(const struct rex_key *key, const struct rex_config *config,
                    char text[REX_VALUE_SIZE])
{
    const uint8_t *field = (const uint8_t *)config + key->offset;
    size_t length = 0;
    unsigned number;

    if (!key->is_set) {
        memcpy(&number, field, sizeof number);
        snprintf(text, REX_VALUE_SIZE, "%u", number);
        return;
    }
    snprintf(text, REX_VALUE_SIZE, "none");
    for (number = 0; number <= key->most; number++) {
        if (set_has(field, number))
            length += snprintf(text + length, REX_VALUE_SIZE - length,
                               key->base == 8 ? "%s%o" : "%s%u", length ? ", " : "", number);
    }
}

void rex_key_describe(const struct rex_key *key, char *text, size_t size)
{
    const char *kind = key->is_set ? "none, or a list of numbers" : "a number";

    if (key->offset == FIELD(telnet))
        snprintf(text, size, "on, off or a TCP port");
    else
        snprintf(text, size, key->base == 8 ? "%s from %o to %o, in octal" : "%s from %u to %u",
                 kind, (unsigned)key->least, (unsigned)key->most);
}

/* Puts a driver's ports behind those laid out so far. The texts are the manual's. */
static bool place_ports(struct port_layout *layout, const char *driver, unsigned wanted,
                        unsigned count, char *flaw, size_t size)
{
    if (count > 0 && wanted && wanted < layout->total) {
        snprintf(flaw, size, "%s TRIES TO ASSIGN MORE THAN ONCE PORT NO %u", driver, wanted);
        return false;
    }
    if (count > 0 && wanted > layout->total) {
        snprintf(flaw, size, "\"HOLE\" BETWEEN PORT NUMBER %u %u", layout->total - 1, wanted);
        return false;
    }
    layout->total += count;
    return true;
}

bool rex_port_layout(const struct rex_config *config, struct port_layout *layout, char *flaw,
                     size_t size)
{
    *layout = (struct port_layout){.total = 1 + config->phantom_ports};
    for (unsigned line = 0; line < 8 * sizeof config->terminals; line++)
        layout->terminals += set_has(config->terminals, line);
    layout->network = config->telnet ? config->network_ports : 0;
    layout->first_terminal = layout->total;
    layout->first_network = layout->total + layout->terminals;
    return place_ports(layout, "$ALM", config->first_terminal_port, layout->terminals, flaw,
                       size) &&
           place_ports(layout, "$NET", config->first_network_port, layout->network, flaw, size);
}
