//! The boundary between Rust and compiled code, for x86-64, and the walk over compiled frames.
//!
//! Invariant: no Rust frame is ever jumped over. A runtime call that stops the program returns
//! null, and the stub then cuts the stack back to the latest entry, across compiled frames only.

use std::arch::naked_asm;
use std::mem::offset_of;

use super::Machine;
use crate::native::codegen::{Linker, Registers};
use crate::native::memory::{Visitor, Word};

const EXIT_FRAME: usize = offset_of!(Registers, exit_frame);
const ENTRY_STACK: usize = offset_of!(Registers, entry_stack);

/// Calls `code` on `argument`, with the machine in the pinned register.
// SAFETY: it saves and restores every register that its caller may rely on, whether it is left here
// or through `stop`.
#[unsafe(naked)]
pub unsafe extern "sysv64" fn enter(argument: Word, code: usize, machine: *mut Machine) -> Word {
    naked_asm!(
        "push rbp", "mov rbp, rsp",
        "push rbx", "push r12", "push r13", "push r14", "push r15",
        // Only to keep the stack aligned.
        "push rax",
        "mov r15, rdx",
        "mov [r15 + {entry_stack}], rsp",
        "call rsi",
        "pop rcx", "pop r15", "pop r14", "pop r13", "pop r12", "pop rbx", "pop rbp",
        "ret",
        entry_stack = const ENTRY_STACK,
    )
}

/// Returns null from the latest `enter`.
// SAFETY: between here and that entry are only compiled frames, which own nothing.
#[unsafe(naked)]
unsafe extern "sysv64" fn stop() {
    naked_asm!(
        "mov rsp, [r15 + {entry_stack}]",
        "pop rcx", "pop r15", "pop r14", "pop r13", "pop r12", "pop rbx", "pop rbp",
        "ret",
        entry_stack = const ENTRY_STACK,
    )
}

/// What compiled code calls with four arguments and the number of a runtime call.
// SAFETY: it makes an ordinary frame, so the stack is aligned, and passes the machine that `enter`
// was given.
#[unsafe(naked)]
pub unsafe extern "sysv64" fn runtime_call_stub() {
    naked_asm!(
        "push rbp", "mov rbp, rsp",
        "mov [r15 + {exit_frame}], rbp",
        "mov r9, r15",
        "call {runtime_call}",
        "test rax, rax",
        "jz {stop}",
        "pop rbp",
        "ret",
        exit_frame = const EXIT_FRAME,
        runtime_call = sym super::runtime_calls::runtime_call,
        stop = sym stop,
    )
}

/// What a stub jumps to, with its number in `r11` and the arguments of the call in place.
// SAFETY: it restores every argument register and the stack before it goes on to the code.
// Compiling never collects, so the words among them stay valid.
#[unsafe(naked)]
pub unsafe extern "sysv64" fn compile_stub() {
    naked_asm!(
        "push rbp", "mov rbp, rsp",
        "mov [r15 + {exit_frame}], rbp",
        "push rdi", "push rsi", "push rdx", "push rcx", "push r8", "push r9",
        "sub rsp, 64",
        "movsd [rsp], xmm0", "movsd [rsp + 8], xmm1",
        "movsd [rsp + 16], xmm2", "movsd [rsp + 24], xmm3",
        "movsd [rsp + 32], xmm4", "movsd [rsp + 40], xmm5",
        "movsd [rsp + 48], xmm6", "movsd [rsp + 56], xmm7",
        "mov rsi, r11", "mov rdx, r15",
        "call {resolve}",
        "test rax, rax",
        "jz {stop}",
        "movsd xmm0, [rsp]", "movsd xmm1, [rsp + 8]",
        "movsd xmm2, [rsp + 16]", "movsd xmm3, [rsp + 24]",
        "movsd xmm4, [rsp + 32]", "movsd xmm5, [rsp + 40]",
        "movsd xmm6, [rsp + 48]", "movsd xmm7, [rsp + 56]",
        "add rsp, 64",
        "pop r9", "pop r8", "pop rcx", "pop rdx", "pop rsi", "pop rdi", "pop rbp",
        "jmp rax",
        exit_frame = const EXIT_FRAME,
        resolve = sym super::compile::resolve,
        stop = sym stop,
    )
}

/// The stack frame of a compiled function that is making a call.
pub struct StackFrame {
    pointer: usize,
    /// Where that call returns to.
    pub return_address: usize,
}

/// Each compiled frame, innermost first.
///
/// # Safety
///
/// `exits` are the frames of calls out of compiled code that have not returned, or zero.
pub unsafe fn frames(
    exits: impl Iterator<Item = usize>,
    linker: &Linker,
) -> impl Iterator<Item = StackFrame> {
    let caller = |frame: usize| {
        // SAFETY: `frame` is a live frame of a stub or of compiled code, all of which start with
        // the caller's frame pointer and the return address.
        let [pointer, return_address] = unsafe { *(frame as *const [usize; 2]) };
        linker.contains(return_address).then_some(StackFrame { pointer, return_address })
    };
    exits.filter(|&exit| exit != 0).flat_map(move |exit| {
        std::iter::successors(caller(exit), move |frame| caller(frame.pointer))
    })
}

/// Updates the words of each compiled frame, and gives the number of frames.
///
/// # Safety
///
/// As for [`frames`]; and no frame is visited twice in one collection.
pub unsafe fn visit_frames(
    exits: impl Iterator<Item = usize>,
    linker: &Linker,
    visitor: &mut Visitor,
) -> usize {
    let mut count = 0;
    // SAFETY: by this function's own contract.
    for frame in unsafe { frames(exits, linker) } {
        count += 1;
        let Some(map) = linker.stack_maps.get(&frame.return_address) else { continue };
        for &depth in &map.depths {
            let slot = (frame.pointer - depth as usize) as *mut Word;
            // SAFETY: the stack map of this call says that the frame holds a value there, or a
            // local that is not set.
            unsafe {
                if slot.read() != Word::NULL {
                    slot.write(visitor.moved(slot.read()));
                }
            }
        }
    }
    count
}
