// Reading from a given place in a file, which any number of threads may do at once.
#pragma once

#include <cstddef>
#include <cstdint>

#if defined(_WIN32)
#ifndef NOMINMAX
#define NOMINMAX
#endif
#define WIN32_LEAN_AND_MEAN
#include <io.h>
#include <windows.h>

static inline int64_t fastsmt_read_some(int file, char* buffer, size_t size, int64_t offset) {
    OVERLAPPED place = {};
    place.Offset = static_cast<DWORD>(offset);
    place.OffsetHigh = static_cast<DWORD>(offset >> 32);
    DWORD count = 0;
    HANDLE handle = reinterpret_cast<HANDLE>(_get_osfhandle(file));
    return ReadFile(handle, buffer, static_cast<DWORD>(size), &count, &place) ? count : 0;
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
