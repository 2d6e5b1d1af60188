// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/report/page.h"

#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/units.h"
#include "base/util.h"
#include "io/markup.h"
#include "io/table-writer.h"

static const char style[] =
	"html{color-scheme:light;font:16px/1.45 system-ui,sans-serif;color:#222;\n"
	" background:#f5f6f7}\n"
	"body{max-width:76rem;margin:0 auto;padding:.5rem .75rem 2rem;overflow-wrap:anywhere}\n"
	"h1{font-size:1.6rem;margin:.8rem 0 .4rem}\n"
	"h2{font-size:1.25rem;margin:2rem 0 .5rem}\n"
	"h3{font-size:1.05rem;margin:1.5rem 0 .4rem}\n"
	"a{color:#005a8e}\n"
	"p,li{max-width:52rem}\n"
	"p,li{margin:.4rem 0}\n"
	"ol{padding-left:2rem}\n"
	".aside,footer,dt,figure p{color:#555}\n"
	"footer{margin-top:2rem}\n"
	"footer,dt,figure p,table{font-size:.875rem}\n"
	".note,.alarm{padding:.5rem .75rem;border-left:4px solid #e69f00;background:#fff6e0}\n"
	".alarm{border-color:#b3261e;background:#fde9e7}\n"
	".tiles,.charts{display:grid;gap:.75rem;margin:.75rem 0}\n"
	".tiles{grid-template-columns:repeat(auto-fill,minmax(9.5rem,1fr))}\n"
	".charts{grid-template-columns:repeat(auto-fit,minmax(min(100%,21rem),1fr))}\n"
	".tiles div,figure,.table{background:#fff;border:1px solid #ddd;border-radius:6px}\n"
	".tiles div{padding:.5rem .75rem}\n"
	"dd{margin:0;font-size:1.4rem}\n"
	"figure{margin:0;break-inside:avoid}\n"
	"figcaption{font-weight:600;padding:.5rem .75rem 0}\n"
	"figure p{margin:0;padding:0 .75rem .6rem}\n"
	"svg{display:block;width:100%;max-width:30rem;margin:auto;font-size:12px;fill:#222;\n"
	" stroke-width:1.6;stroke-linejoin:round;stroke-linecap:round}\n"
	".table{overflow-x:auto;margin:.75rem 0;width:fit-content;max-width:100%}\n"
	".table{box-sizing:border-box}\n"
	"summary{cursor:pointer}\n"
	"table{border-collapse:collapse;overflow-wrap:normal}\n"
	"th,td{padding:.3rem .6rem;text-align:left;vertical-align:top}\n"
	"td{border-top:1px solid #eee}\n"
	".n{text-align:right;font-variant-numeric:tabular-nums}\n"
	".t{white-space:nowrap}\n"
	"@media(max-width:30rem){th,td{padding:.3rem .3rem}table{font-size:.8rem}}\n"
	"@media print{html{background:none}}\n";

static void put_escaped(FILE *out, const char *format, va_list args)
{
	char *text;

	if (vasprintf(&text, format, args) < 0)
		return;
	markup_escape(out, text);
	free(text);
}

void page_text(FILE *out, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	put_escaped(out, format, args);
	va_end(args);
}

void page_put(FILE *out, const char *tag, const char *format, ...)
{
	va_list args;

	fprintf(out, "<%s>", tag);
	va_start(args, format);
	put_escaped(out, format, args);
	va_end(args);
	fprintf(out, "</%.*s>\n", (int)strcspn(tag, " "), tag);
}

void page_begin(FILE *out, const char *title)
{
	fputs("<!DOCTYPE html>\n<html lang=en>\n<head>\n<meta charset=utf-8>\n", out);
	fputs("<meta name=viewport content=\"width=device-width,initial-scale=1\">\n", out);
	fputs("<meta http-equiv=Content-Security-Policy ", out);
	fputs("content=\"default-src 'none'; style-src 'unsafe-inline'\">\n", out);
	page_put(out, "title", "%s", title);
	fprintf(out, "<style>%s</style>\n</head>\n<body>\n<main>\n", style);
	page_put(out, "h1", "%s", title);
}

void page_end(FILE *out)
{
	fputs("</main>\n", out);
	page_put(out, "footer", "Made by vfcal %s on %s. Times are UTC, and ranges 95 %%.",
		 VFCAL_VERSION_TEXT, page_day((double)time(NULL), 0).text);
	fputs("</body>\n</html>\n", out);
}

/* Without the sign of a zero. */
static double rounded(double value, int decimals)
{
	return fabs(value) < pow(10, -decimals) / 2 ? 0 : value;
}

void page_tile(FILE *out, const char *name, double value, int decimals, const char *unit)
{
	if (!isfinite(value))
		return;
	fputs("<div>", out);
	page_put(out, "dt", "%s", name);
	page_put(out, "dd", "%.*f%s%s", decimals, rounded(value, decimals), *unit ? " " : "", unit);
	fputs("</div>", out);
}

void page_table_begin(FILE *out, const char *name, const char *const *headings)
{
	fprintf(out, "<div class=table tabindex=0><table aria-label=\"%s\">\n<tr>", name);
	for (; *headings; headings++) {
		bool numbers = **headings == '#';

		page_put(out, numbers ? "th class=n" : "th", "%s", *headings + numbers);
	}
	fputs("</tr>\n", out);
}

void page_number(FILE *out, double value, int decimals)
{
	if (isfinite(value))
		fprintf(out, "<td class=n>%.*f</td>", decimals, rounded(value, decimals));
	else
		fputs("<td></td>", out);
}

void page_table_end(FILE *out)
{
	fputs("</table></div>\n", out);
}

struct moment_text page_minute(double time_s, double unit_s)
{
	static const struct {
		const char *name;
		double unit_s;
	} units[] = { { "second", 1 },
		      { "minute", 60 },
		      { "hour", 3600 },
		      { "day", SECONDS_PER_DAY },
		      { "week", 7 * SECONDS_PER_DAY },
		      { "month", SECONDS_PER_YEAR / 12 },
		      { "year", SECONDS_PER_YEAR } };
	struct moment_text moment = {};
	struct time_text iso;
	size_t i = 0;

	if (!isfinite(time_s))
		return moment;
	if (!unit_s) {
		iso = time_format(time_s);
		snprintf(moment.text, sizeof(moment.text), "%.10s %.5s", iso.text, iso.text + 11);
		return moment;
	}
	while (i + 1 < ARRAY_SIZE(units) && units[i].unit_s < 0.9 * unit_s)
		i++;
	snprintf(moment.text, sizeof(moment.text), "%s %.10g", units[i].name,
		 round(10 * time_s / units[i].unit_s) / 10);
	return moment;
}

struct moment_text page_day(double time_s, double unit_s)
{
	struct moment_text moment = page_minute(time_s, unit_s);

	if (!unit_s)
		moment.text[strcspn(moment.text, " ")] = '\0';
	return moment;
}
