/* The one list of results, for the kernel, programs and host tools.
 *
 * A value is also the error key of an SSR, so it fits a byte and never changes once released.
 * Values below 64 are the TR 440 manual's keys. */
#pragma once

// clang-format off
#define STATUS_LIST(X) \
    X(OK, 0, "done") \
    X(ERR_PARAMETER, 1, "bad parameter") \
    X(ERR_AREA, 2, "area not accessible") \
    X(ERR_AREA_SMALL, 3, "area too small") \
    X(ERR_INFO_UNREAD, 4, "control information still unread") \
    X(ERR_PAGE_HELD, 7, "page already held") \
    X(ERR_NO_INFO, 10, "no control information") \
    X(ERR_ADDRESS_SPACE, 11, "beyond the address space") \
    X(ERR_TOO_MANY_PAGES, 12, "too many pages") \
    X(ERR_PAGE_NOT_HELD, 13, "page not held") \
    X(ERR_TABLE_FULL, 20, "table overflow") \
    X(ERR_BAD_PROGRAM, 24, "not a program for this machine") \
    X(ERR_NO_PROGRAM, 27, "no such processor") \
    X(ERR_BLOCK_ALIGN, 28, "parameter block not aligned") \
    X(ERR_AREA_ALIGN, 29, "area not aligned") \
    X(ERR_CHILD_FAILED, 30, "program ended with an error") \
    X(ERR_CHILD_KILLED, 31, "program ended by a trap") \
    X(ERR_NOT_OPEN, 34, "channel not open") \
    X(ERR_OUTSIDE_FILE, 36, "transfer outside the file") \
    X(ERR_NOT_ALLOWED, 56, "call not allowed on this file") \
    /* Any part */ \
    X(ERR_NO_MEMORY, 64, "out of memory") \
    X(ERR_NO_ANSWER, 65, "no answer in time") \
    X(ERR_WOULD_WAIT, 66, "not ready yet") \
    X(ERR_PRIVILEGE, 67, "not allowed for this account") \
    X(ERR_UNSUPPORTED, 68, "not supported") \
    X(ERR_BUSY, 69, "in use") \
    X(ERR_END, 70, "no more entries") \
    X(ERR_ESCAPE, 71, "stopped by ESC") \
    X(ERR_LOG_ON, 72, "wrong account ID or password") \
    X(ERR_NO_USER, 73, "nobody is logged on at that port") \
    X(ERR_NOT_CONSOLE, 74, "allowed at the console only") \
    X(ERR_CRASHED, 75, "the subsystem has failed or was stopped") \
    /* Discs and files */ \
    X(ERR_IO, 96, "device error") \
    X(ERR_DAMAGED, 97, "damaged data") \
    X(ERR_VERSION, 98, "written by a newer Rexos") \
    X(ERR_DISC_FULL, 99, "disc full") \
    X(ERR_NO_UNIT, 100, "no logical unit") \
    X(ERR_NO_FILE, 101, "no such file") \
    X(ERR_FILE_EXISTS, 102, "file already exists") \
    X(ERR_FILE_NAME, 103, "illegal file name") \
    X(ERR_READ_ONLY, 104, "write protected") \
    /* Spools and printers */ \
    X(ERR_NO_QUEUE, 128, "no such queue") \
    X(ERR_NO_SPOOL, 129, "no such spool") \
    X(ERR_NO_DEVICE, 130, "no such device") \
    X(ERR_NOT_STOPPED, 131, "spool not stopped") \
    /* Network */ \
    X(ERR_RESET, 160, "connection reset") \
    X(ERR_PORT_IN_USE, 161, "TCP port in use") \
    /* Records and file access: 176 to 199 */ \
    X(ERR_PROTECTED, 176, "protected against this account") \
    X(ERR_QUOTA, 177, "the account's block quota is used up") \
    X(ERR_NOT_REPLACEABLE, 178, "only a file of the same type and account can be replaced") \
    X(ERR_NOT_LOADED, 179, "driver not loaded") \
    X(ERR_RECORD_LOCKED, 180, "record locked") \
    X(ERR_NO_FIELD, 181, "no such field") \
    X(ERR_FIELD_TYPE, 182, "field is of another type") \
    X(ERR_RECORD_LENGTH, 183, "does not fit the record or field") \
    X(ERR_LAYOUT, 184, "illegal record layout") \
    X(ERR_NO_DIRECTORY, 185, "no such directory") \
    X(ERR_DIRECTORIES, 186, "more than 15 directories") \
    X(ERR_KEY_LENGTH, 187, "illegal key length") \
    X(ERR_NO_KEY, 188, "no such key") \
    X(ERR_KEY_EXISTS, 189, "key already exists") \
    X(ERR_NO_FREE_RECORD, 190, "no free record") \
    X(ERR_RECORD_FREE, 191, "record is free already") \
    X(ERR_OTHER_UNIT, 192, "a new name cannot move a file to another unit") \
    X(ERR_NOT_TEXT, 193, "not a text file") \
    \
    /* Logical units: 200 to 215 */ \
    X(ERR_NO_DISC, 200, "no such disc") \
    X(ERR_UNIT_NUMBER, 201, "logical units are numbered 0 to 31") \
    X(ERR_NUMBER_TAKEN, 202, "another unit is installed under this number") \
    X(ERR_DISC_IN_USE, 203, "the disc, or a part of it, is installed or in use") \
    X(ERR_SYSTEM_DISC, 204, "it holds the running system or a boot partition") \
    X(ERR_SAME_UNIT, 205, "a raw copy of this unit is installed") \
    X(ERR_DISC_SMALL, 206, "the disc is too small") \
    X(ERR_BAD_DISC, 207, "too many bad blocks, or one that no spare can replace") \
    X(ERR_SOURCE_CHANGED, 208, "the unit was changed during the copy") \
    X(ERR_VERIFY, 209, "the copy differs from the original") \
    \
    /* DSP and SYSMOD: 216 to 223 */ \
    X(ERR_ADDRESS, 216, "illegal address") \
    X(ERR_CELL_FIXED, 217, "this cell cannot be changed") \
    X(ERR_CELL_VALUE, 218, "value out of range for this cell") \
    X(ERR_RDA, 219, "illegal disc address") \
    X(ERR_BLOCK_EXISTS, 220, "the file has that block already") \
    X(ERR_NO_SNAPSHOT, 221, "no breakpoint has been reached") \
    X(ERR_SETTINGS, 222, "these settings would not start") \
    \
    /* SDF and subsystem catalogs: 240 to 247 */ \
    X(ERR_SYNTAX, 240, "syntax error") \
    X(ERR_HELP_GIVEN, 241, "help was asked for") \
    X(ERR_NOT_CATALOG, 242, "not a subsystem catalog or SSD object") \
    X(ERR_INCONSISTENT, 243, "against the rules for subsystems") \
    X(ERR_INCOMPLETE, 244, "a sub-operand is missing") \
    X(ERR_DECLARED, 245, "subsystem already declared") \
    X(ERR_CATALOG_FULL, 246, "subsystem catalog full") \
    X(ERR_RELATIONS_FULL, 247, "too many relations between subsystems") \
    /* DSSM: 248 to 255 */ \
    X(ERR_NO_SUBSYSTEM, 248, "subsystem not available") \
    X(ERR_NOT_CONNECTED, 249, "not connected to the subsystem") \
    X(ERR_COMMAND_FAILED, 250, "command not carried out") \
    X(ERR_RANGE_TAKEN, 254, "the subsystem's addresses are in use") \
    X(ERR_STRIP_RELEASED, 255, "the subsystem space has been released") \
    \
    /* Accounts, the linker and DISCSUBs: 224 to 239 */ \
    X(ERR_TIME_USED_UP, 224, "the account's time is used up") \
    X(ERR_NO_ACCOUNT, 225, "no such account") \
    X(ERR_ACCOUNT_EXISTS, 226, "account already exists") \
    X(ERR_ACCOUNT_NAME, 227, "illegal account ID") \
    X(ERR_ACCOUNT_STAYS, 228, "the account SYSTEM cannot be deleted") \
    X(ERR_SYSTEM_LIMIT, 229, "a system account cannot have a time limit") \
    X(ERR_OWNS_FILES, 230, "an account that owns files keeps its privilege and group") \
    X(ERR_PASSWORD, 231, "wrong password") \
    X(ERR_BAD_MODULE, 232, "module cannot be linked") \
    X(ERR_NO_DISCSUB, 233, "DISCSUB missing or damaged") \
    X(ERR_NESTING, 234, "DISCSUBs nested too deep") \
    X(ERR_BAD_REP, 235, "REP file cannot be applied") \
    X(ERR_DATE, 236, "no such date or time")
// clang-format on

enum status {
#define X(name, value, text) name = (value),
    STATUS_LIST(X)
#undef X
};

const char *status_text(enum status status);

/* Passes a failure up at once. Only for functions that have nothing to undo. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        enum status tried = (call);                                                                \
        if (tried != OK)                                                                           \
            return tried;                                                                          \
    } while (0)
