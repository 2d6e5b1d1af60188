// SPDX-License-Identifier: GPL-2.0-only
#include "words.h"

#define MAX_DIGITS 9

static bool is_space(char c)
{
	return c == ' ' || c == '\t' || c == '\n' || c == '\r';
}

static const char *skip_space(const char *text)
{
	while (is_space(*text))
		text++;
	return text;
}

bool vfcal_take_word(const char **text, const char *word)
{
	const char *start = skip_space(*text);
	size_t length = strlen(word);

	if (strncmp(start, word, length) != 0 || (start[length] && !is_space(start[length])))
		return false;
	*text = start + length;
	return true;
}

bool vfcal_take_number(const char **text, int *value)
{
	const char *c = skip_space(*text);
	bool negative = *c == '-';
	int digits = 0;

	*value = 0;
	for (c += negative; *c >= '0' && *c <= '9' && digits < MAX_DIGITS; c++, digits++)
		*value = *value * 10 + (*c - '0');
	if (!digits || (*c && !is_space(*c)))
		return false;
	if (negative)
		*value = -*value;
	*text = c;
	return true;
}

bool vfcal_is_end(const char *text)
{
	return vfcal_take_word(&text, "end") && !*skip_space(text);
}
