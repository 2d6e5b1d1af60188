/* SPDX-License-Identifier: GPL-2.0-only */
/* These steps make the history's tables. A new file takes them all, as an old one did in its time.
 */
#ifndef VFCAL_STORE_HISTORY_SCHEMA_H
#define VFCAL_STORE_HISTORY_SCHEMA_H

#define HISTORY_VERSION 2

extern const char *const history_schema[HISTORY_VERSION];

#endif
