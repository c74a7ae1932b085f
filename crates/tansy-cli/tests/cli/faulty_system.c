// Preloaded into the command to play a troublesome file system. FAULT says which trouble.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static int has(const char *fault) { return strstr(getenv("FAULT"), fault) != NULL; }

static int fail(int error) {
    errno = error;
    return -1;
}

static void append(const char *path, const char *text) {
    int fd = open(path, O_WRONLY | O_APPEND | O_CREAT, 0600);
    if (write(fd, text, strlen(text)) < 0) abort();
    syscall(SYS_close, fd);
}

int close(int fd) {
    int is_output = (fcntl(fd, F_GETFL) & O_ACCMODE) == O_WRONLY;
    int status = syscall(SYS_close, fd);
    if (is_output && has("newcomer") && access("a.ans", F_OK) != 0) append("a.ans", "newcomer");
    if (is_output && has("growth")) append("a", " more");
    return is_output && has("close") ? fail(EDQUOT) : status;
}

int fsync(int fd) {
    struct stat file;
    fstat(fd, &file);
    return has(S_ISDIR(file.st_mode) ? "folder-sync" : "file-sync") ? fail(EIO) : 0;
}

// The command makes some of these calls without the C library, so the kernel has to refuse them.
static void refuse(int call, int error) {
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | error),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog filter = {4, steps};
    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
    if (prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) != 0) abort();
}

__attribute__((constructor)) static void start(void) {
    if (has("no-exclusive-rename")) refuse(SYS_renameat2, EINVAL);
    if (has("no-links")) refuse(SYS_linkat, EPERM);
}
