/* SPDX-License-Identifier: GPL-2.0-only */
/* Read the words and numbers of a plan or a trial. This is plain C. */
#ifndef VFCAL_DRIVER_CORE_WORDS_H
#define VFCAL_DRIVER_CORE_WORDS_H

#include "portable.h"

/* Each moves @text past what it takes, and leaves it alone if that is not next. */
bool vfcal_take_word(const char **text, const char *word);
bool vfcal_take_number(const char **text, int *value);

/* Whether only "end" is left. That last word shows that a write was not cut short. */
bool vfcal_is_end(const char *text);

#endif
