/* SPDX-License-Identifier: GPL-2.0-only */
/* Declare the driver's tracepoint. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM vfcal

#if !defined(VFCAL_DRIVER_CORE_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define VFCAL_DRIVER_CORE_TRACE_H

#include <linux/tracepoint.h>

/* It comes before a trial lowers the rail, and again once the domain is back at stock. */
/* clang-format off */
TRACE_EVENT(vfcal_trial,
	    TP_PROTO(unsigned int cpu, bool running),
	    TP_ARGS(cpu, running),
	    TP_STRUCT__entry(__field(unsigned int, cpu) __field(bool, running)),
	    TP_fast_assign(__entry->cpu = cpu; __entry->running = running;),
	    TP_printk("cpu=%u running=%d", __entry->cpu, __entry->running)
);
/* clang-format on */

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
