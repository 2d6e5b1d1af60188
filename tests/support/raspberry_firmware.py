# SPDX-License-Identifier: GPL-2.0-only
"""
Mock the Raspberry Pi's firmware behind the real ioctl.

A seccomp filter hands the child's mailbox ioctl to a thread here, which reads the message from the
child's memory and writes the reply over it. No privilege and no hook in vfcal is needed.
"""
import ctypes
import errno
import fcntl
import os
import platform
import select
import socket
import struct
import threading

import pytest

# The numbers of read(2), ioctl(2) and seccomp(2).
SYSCALLS = {"x86_64": (0, 16, 317), "aarch64": (63, 29, 277)}
MAILBOX_PROPERTY = 0xC0086400  # _IOWR(100, 0, char *) with pointers of 64 bits
NOTIF_RECV, NOTIF_SEND = 0xC0502100, 0xC0182101
FAILED = 0xFFFFFFFF
UNKNOWN = (FAILED, 'error=1 error_msg="Command not registered"')
BAD_ARGUMENTS = (FAILED, 'error=2 error_msg="Invalid arguments"')
PMIC = """   3V7_WL_SW_A current(0)=0.00000000A
    VDD_CORE_A current(7)=1.15197000A
    3V3_SYS_V volt(9)=3.30000000V
    VDD_CORE_V volt(15)=0.85958410V
       EXT5V_V volt(24)=5.10000000V
"""
PI_5 = {"read_ring_osc": "read_ring_osc(2)=9.368MHz (@0.8749V) (46.6'C)",
        "measure_volts core": "volt=0.8455V", "measure_temp": "temp=43.0'C",
        "pmic_read_adc": PMIC}


def listen(reads):
    """Filter this process, and return the descriptor on which its mailbox calls arrive."""
    read, ioctl, seccomp = SYSCALLS[platform.machine()]
    load, equal, give = 0x20, 0x15, 0x06
    steps = [(load, 0, 0, 0), (equal, 3 * reads, 0, read), (equal, 0, 3, ioctl),
             (load, 0, 0, 24), (equal, 0, 1, MAILBOX_PROPERTY),
             (give, 0, 0, 0x7FC00000), (give, 0, 0, 0x7FFF0000)]
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
    libc = ctypes.CDLL(None)
    libc.prctl(38, 1, 0, 0, 0)  # PR_SET_NO_NEW_PRIVS
    return libc.syscall(seccomp, 1, 8, struct.pack("HP", len(steps), ctypes.addressof(code)))


class Firmware:
    """A reply is a text, (error word, text), an errno for the ioctl, or a function giving one."""

    def __init__(self):
        if platform.machine() not in SYSCALLS:
            pytest.skip("the mock firmware knows x86_64 and aarch64")
        self.replies = dict(PI_5)
        self.unreadable = {}  # the errno that read(2) gives, by path, as a driver's file can
        self.asked, self.devices, self.complaints = [], set(), []
        self.ours, self.theirs = socket.socketpair()
        self.thread = threading.Thread(target=self.serve, daemon=True)
        self.thread.start()

    def attach(self):
        """For Popen's preexec_fn."""
        socket.send_fds(self.theirs, [b"."], [listen(bool(self.unreadable))])

    def close(self):
        self.theirs.close()
        self.thread.join()
        self.ours.close()
        assert not self.complaints

    def serve(self):
        waiting = select.poll()
        waiting.register(self.ours, select.POLLIN)
        while True:
            for fd, events in waiting.poll():
                if fd == self.ours.fileno():
                    if not (fds := socket.recv_fds(self.ours, 1, 1)[1]):
                        return
                    waiting.register(fds[0], select.POLLIN)
                elif events & select.POLLIN:
                    self.take_call(fd)
                else:
                    waiting.unregister(fd)
                    os.close(fd)

    def take_call(self, listener):
        call = bytearray(80)
        try:
            fcntl.ioctl(listener, NOTIF_RECV, call)
            number, pid, syscall, fd, address = struct.unpack_from("QI4xI12xQ8xQ", call)
            path = os.readlink(f"/proc/{pid}/fd/{fd & 0xFFFFFFFF}")
            if syscall == SYSCALLS[platform.machine()][0]:
                error = self.unreadable.get(path, 0)
                go_on = not error
            else:
                self.devices.add(path)
                with open(f"/proc/{pid}/mem", "r+b", buffering=0) as memory:
                    error, go_on = self.answer(memory.fileno(), address), False
            fcntl.ioctl(listener, NOTIF_SEND, struct.pack("QqiI", number, 0, -error, go_on))
        except FileNotFoundError:
            pass  # The caller has ended.

    def answer(self, memory, address):
        message = os.pread(memory, 4124, address)
        if (struct.unpack_from("6I", message) != (4124, 0, 0x00030080, 4096, 0, 0)
                or message[4120:] != bytes(4)):
            self.complaints.append(message[:24])
            return errno.EINVAL
        self.asked.append(message[24:].split(b"\0")[0].decode())
        reply = self.replies.get(self.asked[-1], UNKNOWN)
        reply = reply() if callable(reply) else reply
        if isinstance(reply, int):
            return reply
        word, text = reply if isinstance(reply, tuple) else (0, reply)
        data = (text.encode() + b"\0")[:4096]
        os.pwrite(memory, struct.pack("I", 0x80000000), address + 4)
        os.pwrite(memory, struct.pack("II", 0x80000000 | len(data), word) + data, address + 16)
        return 0
