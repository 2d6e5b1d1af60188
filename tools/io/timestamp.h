/* SPDX-License-Identifier: GPL-2.0-only */
/* Parse dates and times as people and spreadsheets write them. */
#ifndef VFCAL_IO_TIMESTAMP_H
#define VFCAL_IO_TIMESTAMP_H

enum date_order { DATE_ORDER_UNKNOWN, DATE_DAY_FIRST, DATE_MONTH_FIRST };

/*
 * Seconds since 1970; a time with no zone is UTC. A date such as 31/01/2024 sets an unknown
 * @order. Returns -EDOM if the date needs an @order and there is none, -ERANGE if it contradicts
 * @order, and -EINVAL for what is no date.
 */
int timestamp_parse(const char *text, enum date_order *order, double *time_s);
/* If @text is a Unix time, in seconds or milliseconds, that unit; or else 0. */
double timestamp_unix_unit_s(const char *text);

#endif
