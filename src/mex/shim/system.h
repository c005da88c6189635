// What the shim needs from the operating system.

#include <ctime>

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#endif

namespace {

// Neither host documents how it notes Ctrl-C, so its symbols are looked up, and may be missing.
// Only Windows needs the name of the library.
void *find_symbol(const char *library, const char *name) {
#ifdef _WIN32
  HMODULE module = GetModuleHandleA(library);
  return module ? reinterpret_cast<void *>(GetProcAddress(module, name)) : nullptr;
#else
  static_cast<void>(library);
  return dlsym(RTLD_DEFAULT, name);
#endif
}

double cpu_seconds() {
#ifdef _WIN32
  // Here std::clock would give the time on the wall. The unit is 100 ns.
  FILETIME created, ended, kernel, user;
  if (!GetProcessTimes(GetCurrentProcess(), &created, &ended, &kernel, &user)) return 0;
  const auto seconds = [](FILETIME time) { return 1e-7 * (4294967296.0 * time.dwHighDateTime + time.dwLowDateTime); };
  return seconds(kernel) + seconds(user);
#else
  return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
#endif
}

}  // namespace

#ifdef __GLIBC__
#include <csignal>

// The linker sends METIS here in place of signal(). METIS would answer SIGTERM by a longjmp, which
// crashes if another thread gets the signal, so that handler stays the host's.
extern "C" sighandler_t __wrap___sysv_signal(int number, sighandler_t handler) {
  return number == SIGTERM ? SIG_DFL : signal(number, handler);
}
#endif
