// SPDX-License-Identifier: GPL-2.0-only
/* Giving memory back before a long sleep. */
#include <link.h>
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include "vfcald/daemon.h"

/* NOLINTBEGIN(performance-no-int-to-ptr): the loader gives addresses as integers. */

/* Code and constants are the same as in their files, from which the kernel maps them again. */
static void unmap_constants(const struct dl_phdr_info *object)
{
	uintptr_t in_page = (uintptr_t)getpagesize() - 1;

	for (int i = 0; i < object->dlpi_phnum; i++) {
		uintptr_t start = object->dlpi_addr + object->dlpi_phdr[i].p_vaddr;
		uintptr_t end = (start + object->dlpi_phdr[i].p_filesz) & ~in_page;

		start = (start + in_page) & ~in_page;
		if (object->dlpi_phdr[i].p_type == PT_LOAD &&
		    !(object->dlpi_phdr[i].p_flags & PF_W) && start < end)
			madvise((void *)start, end - start, MADV_DONTNEED);
	}
}

/* The linker has patched such an object's code, so its pages are no longer the file's. */
static bool is_patched(const struct dl_phdr_info *object)
{
	for (int i = 0; i < object->dlpi_phnum; i++) {
		uintptr_t start = object->dlpi_addr + object->dlpi_phdr[i].p_vaddr;
		__typeof__(*_DYNAMIC) *entry = (void *)start;

		for (; object->dlpi_phdr[i].p_type == PT_DYNAMIC && entry->d_tag; entry++)
			if (entry->d_tag == DT_TEXTREL ||
			    (entry->d_tag == DT_FLAGS && (entry->d_un.d_val & DF_TEXTREL)))
				return true;
	}
	return false;
}

/* NOLINTEND(performance-no-int-to-ptr) */

static int release_object(struct dl_phdr_info *object, size_t size, void *data)
{
	if (!is_patched(object))
		unmap_constants(object);
	return 0;
}

/* Most of what a calibration or the module loader has touched is not needed again for hours. */
void idle_release_memory(void)
{
	malloc_trim(0);
	dl_iterate_phdr(release_object, NULL);
}
