/* The SSRs: the system calls of user-mode programs. This table gives the kernel's dispatch and the
 * C stubs. docs/ssr.md has the calling convention.
 *
 * Groups 50 to 57 are the TR 440's, with lengths in 8-byte words and aligned areas. Groups 58 and
 * up are ours: lengths are in bytes, areas may lie anywhere, and a `name` is the address of a
 * NUL-terminated string. Once released, a call and its block never change. */
#pragma once

#include "lib/base.h"

enum ssr_access {
    SSR_ANY,
    SSR_BACKGROUND, /* barred to resident programs; the manual's dagger */
    SSR_MANAGER,    /* needs privilege 2 */
    SSR_SYSTEM,     /* needs privilege 3 */
};

// clang-format off
/* X(group, number, name, access, the block's fields after FA) */
#define SSR_CALLS(X) \
    /* RGVW*SOL. `on` holds a name of up to 8 bytes; if it is 0, `name` gives a longer one. */ \
    X(50, 0, start_run, SSR_BACKGROUND, k, on, s, area, words, name) \
    X(50, 1, end_run, SSR_ANY, zero) /* RGVW*EOL, which reads no block */ \
    X(50, 2, fail_run, SSR_BACKGROUND, f) /* RGVW*EOLF */ \
    X(51, 0, take_pages, SSR_ANY, first, count) /* KSPW*BEAN */ \
    X(51, 1, free_pages, SSR_ANY, first, count) /* KSPW*ABML */ \
    X(55, 0, store_info, SSR_BACKGROUND, area, words) /* STEW*EINT */ \
    X(55, 1, read_info, SSR_ANY, area, words) /* STEW*LIES. RA = words */ \
    X(56, 1, time, SSR_ANY, t) /* ANFW*ZEIT */ \
    \
    /* The port. A resident program's text goes to the console's log. */ \
    X(58, 0, port_write, SSR_ANY, area, length) \
    X(58, 1, port_read, SSR_BACKGROUND, area, length, hidden) /* one line; RA = its length */ \
    X(58, 2, log_on, SSR_BACKGROUND, name, password) /* password 0 = none given */ \
    X(58, 3, log_off, SSR_BACKGROUND, zero) \
    X(58, 4, system_info, SSR_ANY, area, length) /* struct system_info */ \
    X(58, 5, port_key, SSR_BACKGROUND, zero) /* RA = one byte, not echoed; ESC gives ERR_ESCAPE */ \
    /* Where ESC and CTRL-C lead while no line is being typed; 0 ends the run. A vector is */ \
    /* entered like a function, and leaves by resume, or for good by setting the vectors again. */ \
    X(58, 6, set_vectors, SSR_BACKGROUND, escape, control_c) \
    X(58, 7, resume, SSR_BACKGROUND, zero) \
    X(58, 8, pause, SSR_ANY, tenths) \
    X(58, 9, port_info, SSR_ANY, port, area, length) /* struct port_info, or ERR_END */ \
    X(58, 10, port_priority, SSR_MANAGER, port, priority) \
    X(58, 11, port_evict, SSR_MANAGER, port) /* logs its user off */ \
    X(58, 12, port_connect, SSR_SYSTEM, peer) /* RA = a channel that is a network port's line */ \
    X(58, 13, shut_down, SSR_MANAGER, how) /* enum shut_down; at the console only */ \
    \
    /* Channels. Sockets and spools answer ERR_WOULD_WAIT instead of waiting. */ \
    X(59, 0, read, SSR_ANY, channel, area, length) /* RA = bytes, 0 at the end */ \
    X(59, 1, write, SSR_ANY, channel, area, length) /* RA = bytes taken */ \
    /* Commits. After ERR_WOULD_WAIT, await READY_CLOSE and close again; else the channel ends. */ \
    X(59, 2, close, SSR_ANY, channel) \
    X(59, 3, clear, SSR_ANY, channel) /* discards; resets a connection */ \
    /* Waits on struct channel_wait[count]; RA = how many are ready, 0 after the time. */ \
    X(59, 4, wait, SSR_ANY, area, count, milliseconds) \
    X(59, 5, next_file, SSR_ANY, name, area, length) /* struct file_entry of the next file */ \
    X(59, 6, uptime, SSR_ANY, zero) /* RA = nanoseconds */ \
    \
    /* Spools. A job is written to a channel, and is safe once the channel has closed. */ \
    X(60, 0, spool_create, SSR_ANY, queue) /* RA = channel, RQ = job */ \
    X(60, 1, spool_describe, SSR_ANY, channel, title, owner, origin) /* three names */ \
    X(60, 2, spool_end_file, SSR_ANY, channel) /* RA = the ended file's number, from 0 */ \
    /* One byte for each file to print, in order. Without this call, each prints once. */ \
    X(60, 3, spool_order, SSR_ANY, channel, area, length) \
    /* struct spool_info of the next job after this one; 0 starts. ERR_END after the last. */ \
    X(60, 4, next_spool, SSR_ANY, job, area, length) \
    X(60, 5, queue_info, SSR_ANY, index, area, length) /* struct queue_info, or ERR_END */ \
    X(60, 6, spool_totals, SSR_ANY, area, length) /* struct spool_totals */ \
    X(60, 7, spool_kill, SSR_SYSTEM, job) \
    X(60, 8, spool_continue, SSR_SYSTEM, job) /* releases a STOPPED spool */ \
    \
    /* TCP */ \
    X(61, 0, listen, SSR_SYSTEM, port) /* RA = channel */ \
    X(61, 1, accept, SSR_SYSTEM, channel, area, length) /* RA = channel; the peer as text */ \
    \
    /* Files: see lib/ssr/files.h. A name is [unit/]name; "$name" is a device. */ \
    X(62, 0, open_file, SSR_ANY, name, mode, form_height) /* enum open_mode; RA = channel */ \
    /* Provisional until closed. "name!" or `replace` lets it replace a file, whose protection */ \
    /* and cost it keeps; a new one has 77. Type 0 is that file's type, or text. RA = channel */ \
    X(62, 1, build_file, SSR_ANY, name, type, replace) \
    X(62, 2, delete_file, SSR_ANY, name) \
    X(62, 3, change_file, SSR_ANY, name, what, new_name, protection, cost, load) /* CHANGE_ */ \
    X(62, 4, query_file, SSR_ANY, name, area, length) /* struct file_entry */ \
    X(62, 5, seek, SSR_ANY, channel, offset, origin) /* enum seek_origin; RA = position */ \
    X(62, 6, channel_info, SSR_ANY, channel, area, length) /* struct channel_info */ \
    X(62, 7, unit_usage, SSR_ANY, name, area, length) /* struct unit_usage of the name's unit */ \
    /* Copies `source` whole, to a build of `name` or a device, and closes that. */ \
    /* On failure, RQ = 1 if it was the source that could not be opened. */ \
    X(62, 8, copy_file, SSR_ANY, name, source) \
    X(62, 9, set_layout, SSR_ANY, channel, area, length) /* struct file_layout, on a new build */ \
    X(62, 10, get_layout, SSR_ANY, channel, area, length) \
    /* `place` is a field, with a string of one format a field, or else a byte. RQ = record. */ \
    X(62, 11, read_record, SSR_ANY, channel, record, place, formats, area, length, lock) \
    X(62, 12, write_record, SSR_ANY, channel, record, place, formats, area, length, lock) \
    X(62, 13, unlock_record, SSR_ANY, channel) \
    X(62, 14, add_directory, SSR_ANY, channel, key_length) /* RA = its number */ \
    X(62, 15, find_key, SSR_ANY, channel, directory, key, key_length) /* RA = record */ \
    /* The next higher key goes to the area. RA = record, RQ = its length; or ERR_END. */ \
    X(62, 16, next_key, SSR_ANY, channel, directory, key, key_length, area, length) \
    X(62, 17, insert_key, SSR_ANY, channel, directory, key, key_length, record) \
    /* Each entry is a key and 8 bytes of record number. RQ = entries done, on failure too. */ \
    X(62, 18, insert_keys, SSR_ANY, channel, directory, area, key_length, count) \
    X(62, 19, delete_key, SSR_ANY, channel, directory, key, key_length) /* RA = record */ \
    X(62, 20, take_record, SSR_ANY, channel) /* RA = a record that was free */ \
    X(62, 21, free_record, SSR_ANY, channel, record) \
    \
    /* Logical units: see lib/ssr/units.h. `disc` is a name, such as "D1.2". */ \
    X(63, 0, disc_info, SSR_MANAGER, index, area, length) /* struct disc_info, or ERR_END */ \
    /* These three fill struct finding[count], and give in RQ how many, also when they fail. */ \
    X(63, 1, install_unit, SSR_MANAGER, unit, disc, area, count) \
    X(63, 2, repair_unit, SSR_MANAGER, unit, area, count) \
    /* Takes the file after char name[64], and puts its name there. RA = 1 if it was compacted */ \
    X(63, 3, clean_file, SSR_MANAGER, unit, name, area, count) \
    X(63, 4, remove_unit, SSR_MANAGER, unit) \
    X(63, 5, repack_index, SSR_MANAGER, unit) /* RQ, RA = INDEX's blocks before and after */ \
    /* Reserves the disc and writes nothing. `unit` is a copy's source. RA = channel */ \
    X(63, 6, make_unit, SSR_MANAGER, disc, how, unit) \
    X(63, 7, make_step, SSR_MANAGER, channel, area, length) /* struct making_progress */ \
    \
    /* DSP: see lib/ssr/dsp.h. Addresses count words. `unit` and `name` serve the disc's spaces. */ \
    X(64, 0, dsp_attach, SSR_SYSTEM, zero) /* until this run ends; breakpoints need it */ \
    X(64, 1, dsp_read, SSR_SYSTEM, space, unit, name, address, area, length) /* RA = bytes */ \
    X(64, 2, dsp_write, SSR_SYSTEM, space, unit, name, address, area, length) /* all or none */ \
    X(64, 3, dsp_header, SSR_SYSTEM, unit, name) /* RA = the RDA of the file's header */ \
    X(64, 4, dsp_add_block, SSR_SYSTEM, unit, name, address) /* RA = its RDA */ \
    /* These three take a program's byte addresses. Name 0 clears the breakpoint. */ \
    X(64, 5, dsp_breakpoint, SSR_SYSTEM, name, address) \
    X(64, 6, dsp_watch, SSR_SYSTEM, address) /* what the next hit is to save */ \
    X(64, 7, dsp_snapshot, SSR_SYSTEM, area, length) /* struct dsp_snapshot */ \
    /* SYSMOD, at the console only. Settings are the text of REXOS.CFG; only [rex] is taken. */ \
    X(64, 8, settings_load, SSR_SYSTEM, area, length) /* those of the next start; RA = bytes */ \
    X(64, 9, settings_map, SSR_SYSTEM, text, text_length, area, length) /* struct core_map */ \
    X(64, 10, settings_store, SSR_SYSTEM, text, text_length) \
    X(64, 11, hold_output, SSR_BACKGROUND, zero) /* any port: after a typed space, waits for CR */ \
    \
    /* Accounts. Areas hold a struct account_entry; an empty password stands for none. */ \
    X(65, 0, next_account, SSR_ANY, name, area, length) /* "" starts; ERR_END after the last */ \
    X(65, 1, account_add, SSR_MANAGER, area, length, password) \
    X(65, 2, account_change, SSR_MANAGER, area, length, fields) \
    X(65, 3, account_delete, SSR_MANAGER, name) \
    X(65, 4, set_password, SSR_ANY, name, old, password) \
    /* DISCSUBs. Three values, two texts (0 for empty), and an area for a text. RA = result */ \
    X(65, 5, discsub, SSR_ANY, number, first, second, third, text, other_text, area, length) \
    X(65, 6, discsub_info, SSR_SYSTEM, number, area, length) /* struct discsub_info */ \
    \
    /* Turns the port's job switches on, then off, by masks. RA = all 32 afterwards. */ \
    X(66, 0, job_switches, SSR_ANY, on, off) \
    /* A whole DSSM command. Its output goes to the port, unless `quiet`. The area is */ \
    /* optional: see lib/ssr/dssm.h. RQ = its whole length. SC1 > 0 gives ERR_COMMAND_FAILED. */ \
    X(66, 10, dssm_command, SSR_ANY, text, text_length, quiet, area, length) \
    /* A *LINK entry of an unprivileged subsystem, by names; subsystem 0 is any that has it. */ \
    X(66, 30, dssm_connect, SSR_ANY, subsystem, entry) /* RA = its address, RQ = the version */ \
    X(66, 31, dssm_disconnect, SSR_ANY, subsystem, entry)
// clang-format on

enum ssr_code {
#define X(group, number, name, access, ...) SSR_##name = (group)*256 + (number),
    SSR_CALLS(X)
#undef X
};

/* A call without parameters has one reserved field, `zero`. */
#define X(group, number, name, access, ...)                                                        \
    struct ssr_##name {                                                                            \
        uint64_t fa, __VA_ARGS__;                                                                  \
    };
SSR_CALLS(X)
#undef X

/* Groups left to subsystems that this table does not know. Their calls have one block. */
#define SVC_GROUP_FIRST 128
#define SVC_GROUP_LAST  255

struct ssr_svc {
    uint64_t fa;
    uint64_t version; /* selects among entries with a FUNCTION-VERSION */
    uint64_t words[6];
};

#define SSR_PAGE_SIZE   (8 * KIB)
#define SSR_PAGE_WINDOW 0x100000000UL /* where page 0 of group 51 lies */
#define SSR_INFO_WORDS  127

#define CHANNELS     256 /* for a resident program; the settings give other ports fewer */
#define WAIT_FOREVER UINT64_MAX

enum shut_down {
    SHUT_DOWN_OFF,
    SHUT_DOWN_RESTART,
    SHUT_DOWN_POWER_FAIL, /* stops time sharing until a key is pressed */
};

enum {
    READY_READ = 1, /* or a connection to accept, the end, or an error */
    READY_WRITE = 2,
    READY_CLOSE = 4,
};

struct channel_wait {
    uint32_t channel;
    uint16_t wanted;
    uint16_t ready; /* the answer */
};
