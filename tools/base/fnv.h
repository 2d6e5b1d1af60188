/* SPDX-License-Identifier: GPL-2.0-only */
/* The 64-bit FNV-1a hash. Chip ids rest on it, so it must not change. */
#ifndef VFCAL_BASE_FNV_H
#define VFCAL_BASE_FNV_H

#include <stdint.h>

#define FNV_START 0xcbf29ce484222325ULL

static inline uint64_t fnv_add(uint64_t hash, uint64_t value)
{
	return (hash ^ value) * 0x100000001b3ULL;
}

static inline uint64_t fnv_text(const char *text)
{
	uint64_t hash = FNV_START;

	while (*text)
		hash = fnv_add(hash, (unsigned char)*text++);
	return hash;
}

#endif
