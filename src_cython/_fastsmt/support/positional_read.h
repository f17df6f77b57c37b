// Reading from a given place in a file, which any number of threads may do at once.
#pragma once

#include <cstddef>
#include <cstdint>

#if defined(_WIN32)
// Declared here, since <windows.h> defines plain words such as `near` and `small` as macros.
struct _OVERLAPPED;
extern "C" __declspec(dllimport) int __stdcall ReadFile(void*, void*, unsigned long, unsigned long*,
                                                        _OVERLAPPED*);

// `file` is the system's handle, which fits in 32 bits and does not depend on a C runtime.
static inline int64_t fastsmt_read_some(int file, char* buffer, size_t size, int64_t offset) {
    struct {
        uintptr_t status, transferred;
        int64_t offset;
        void* event;
    } place = {0, 0, offset, nullptr};
    unsigned long count = 0;
    void* handle = reinterpret_cast<void*>(static_cast<intptr_t>(file));
    auto* overlapped = reinterpret_cast<_OVERLAPPED*>(&place);
    return ReadFile(handle, buffer, static_cast<unsigned long>(size), &count, overlapped) ? count : 0;
}

#else
#include <cerrno>
#include <unistd.h>

static inline int64_t fastsmt_read_some(int file, char* buffer, size_t size, int64_t offset) {
    int64_t count;
    do {
        count = pread(file, buffer, size, offset);
    } while (count < 0 && errno == EINTR);
    return count;
}

#endif

// Whether all `size` bytes could be read.
static inline bool fastsmt_read_at(int file, void* buffer, size_t size, int64_t offset) {
    const size_t most = size_t(1) << 30;
    for (size_t done = 0; done < size;) {
        size_t wanted = size - done < most ? size - done : most;
        int64_t count = fastsmt_read_some(file, static_cast<char*>(buffer) + done, wanted, offset + done);
        if (count <= 0) return false;
        done += static_cast<size_t>(count);
    }
    return true;
}
