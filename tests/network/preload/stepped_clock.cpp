// Steps the wall clock of one process by $STEP_SECONDS from the moment that the file $STEP_FILE exists.
// It makes only raw system calls, so it is safe while a sanitizer's runtime is starting.
#include <fcntl.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

#include <cstdlib>
#include <ctime>

extern "C" {

int clock_gettime(clockid_t clock, timespec* now) noexcept {
  const long result = syscall(SYS_clock_gettime, clock, now);
  if (clock != CLOCK_REALTIME) return static_cast<int>(result);
  const char* file = std::getenv("STEP_FILE");
  const char* seconds = std::getenv("STEP_SECONDS");
  if (file && seconds && syscall(SYS_faccessat, AT_FDCWD, file, F_OK) == 0) now->tv_sec += std::atol(seconds);
  return static_cast<int>(result);
}

int gettimeofday(timeval* now, void*) noexcept {
  timespec exact{};
  clock_gettime(CLOCK_REALTIME, &exact);
  *now = {exact.tv_sec, exact.tv_nsec / 1000};
  return 0;
}

time_t time(time_t* now) noexcept {
  timespec exact{};
  clock_gettime(CLOCK_REALTIME, &exact);
  if (now) *now = exact.tv_sec;
  return exact.tv_sec;
}
}
