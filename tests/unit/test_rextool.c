/* The real rextool, through a shell, on an image that sgdisk has partitioned. */
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/unit/support/check.h"

static char folder[32];
static char output[8 * KIB];

/* Runs a command line in the test's folder, and checks its exit status and a part of its output. */
static void expect(const char *command, int status, const char *part)
{
    char program[1024] = {0};
    char line[2048];

    CHECK(readlink("/proc/self/exe", program, sizeof program - 1) > 0);
    snprintf(line, sizeof line, "PATH='%s/..':$PATH:/usr/sbin; cd %s && { %s; } 2>&1",
             dirname(program), folder, command);

    FILE *pipe = popen(line, "r");

    CHECK(pipe);
    output[fread(output, 1, sizeof output - 1, pipe)] = '\0';

    int ended = pclose(pipe);

    if (!WIFEXITED(ended) || WEXITSTATUS(ended) != status || !strstr(output, part))
        panic("%s: expected status %d and \"%s\", got %d and:\n%s", command, status, part,
              WEXITSTATUS(ended), output);
}

/* Partition 2 starts at block 512. */
static void begin(void)
{
    snprintf(folder, sizeof folder, "/tmp/rextool-test-XXXXXX");
    CHECK(mkdtemp(folder));
    expect("truncate -s 8M img && sgdisk -n1:2048:+1M -n2:0:0 img && rextool format img", 0, "");
    expect("seq 5000 >text && cp /bin/true program && printf 'a\\0b' >binary", 0, "");
}

static void end(void)
{
    char command[64];

    snprintf(command, sizeof command, "rm -r %s", folder);
    expect(command, 0, "");
}

TEST(put_get_and_list)
{
    begin();
    expect("rextool put img text one && rextool get img ONE copy && cmp text copy", 0, "");
    expect("rextool put img program two --protection 33 && rextool put img - three <binary", 0, "");
    expect("rextool put --type b img text four && rextool put img program REX", 0, "");
    expect("rextool put img binary two && rextool get img two - | cmp - binary", 0, "");
    expect("rextool ls img | tr -s ' '", 0, "ONE T 77 3,0,1 23893 7 ");
    CHECK(strstr(output, "TWO S* 33 3,0,1 3 2 ") && strstr(output, "THREE C 77 "));
    CHECK(strstr(output, "FOUR B 77 ") && strstr(output, "REX P 77 "));
    expect("rextool check img", 0, "no faults");
    expect("dd if=img of=bare bs=4k skip=512 && rextool get bare REX - | cmp - program", 0, "");
    expect("rextool format img --force && rextool get img ONE copy", 1, "ONE: no such file");
    end();
}

TEST(refusals_name_the_cause_and_change_nothing)
{
    begin();
    expect("rextool put img text one && cp img before && head -c 7M /dev/zero >big", 0, "");
    expect("rextool --help", 0, "rextool put IMAGE FILE NAME");
    expect("rextool", 2, "Usage");
    expect("rextool eat img", 2, "no such command: eat");
    expect("rextool put img text", 2, "usage: rextool put");
    expect("rextool ls img --force", 2, "ls does not take --force");
    expect("rextool put img text a --type", 2, "--type needs a value");
    expect("rextool put img text a --protection 9", 1, "two octal digits");
    expect("rextool put img text a --type P", 1, "give one of");
    expect("rextool put img text one --type C", 1, "is of type T");
    expect("rextool put img text 1a", 1, "illegal file name");
    expect("rextool put img text INDEX", 1, "the unit's own");
    expect("rextool put img absent a", 1, "absent: No such file");
    expect("rextool get img one img", 1, "is the image itself");
    expect("rextool get img one /dev/full", 1, "No space left");
    expect("rextool format img", 1, "--force erases it");
    expect("rextool format text", 1, "no GUID partition table");
    expect("rextool ls text", 1, "no logical unit");
    expect("rextool ls .", 1, "neither an image file nor a block device");
    expect("cmp img before", 0, "");
    expect("rextool put img big one", 1, "disc full");
    expect("rextool check img && rextool get img one - | cmp - text", 0, "");
    end();
}

TEST(damage_is_reported_and_not_copied)
{
    begin();
    expect("rextool put img text one && echo good >copy", 0, "");
    expect("printf X | dd of=img bs=4k seek=$((512 + 195)) conv=notrunc", 0, "");
    expect("rextool check img", 1, "ONE: content does not match HASH\n");
    expect("rextool get img one copy", 1, "one: damaged data");
    expect("cat copy", 0, "good");
    expect("rextool check --repair img", 0, "\"ONE\" IS SET ASIDE AS \"BAD.ONE\"\nimg: no faults");
    expect("rextool get img bad.one copy && cmp -l copy text | wc -l", 0, "1\n");
    end();
}

/* QEMU holds a read lock like this one on each image that it has open. */
TEST(locked_image_is_not_written)
{
    struct flock lock = {.l_type = F_RDLCK, .l_start = 100, .l_len = 1};
    char path[64];

    begin();
    snprintf(path, sizeof path, "%s/img", folder);

    int fd = open(path, O_RDONLY | O_CLOEXEC);

    CHECK(fcntl(fd, F_OFD_SETLK, &lock) == 0);
    expect("rextool put img text one", 1, "in use by QEMU");
    expect("rextool format --force img", 1, "in use by QEMU");
    expect("rextool ls img", 0, "may change while it is read");
    close(fd);
    expect("rextool put img text one", 0, "");
    end();
}
