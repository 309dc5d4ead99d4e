// Steps the wall clock of one process by $STEP_SECONDS from the moment that the file $STEP_FILE exists.
// It makes only raw system calls, so it is safe while a sanitizer's runtime is starting.
#include <fcntl.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

#include <cstdlib>
#include <ctime>

extern "C" {

int clock_gettime(clockid_t clock_id, timespec* tp) noexcept {
  const long result = syscall(SYS_clock_gettime, clock_id, tp);
  if (clock_id != CLOCK_REALTIME) return static_cast<int>(result);
  const char* file = std::getenv("STEP_FILE");
  const char* seconds = std::getenv("STEP_SECONDS");
  if (file && seconds && syscall(SYS_faccessat, AT_FDCWD, file, F_OK) == 0) tp->tv_sec += std::atol(seconds);
  return static_cast<int>(result);
}

int gettimeofday(timeval* tv, void*) noexcept {
  timespec exact{};
  clock_gettime(CLOCK_REALTIME, &exact);
  *tv = {exact.tv_sec, exact.tv_nsec / 1000};
  return 0;
}

time_t time(time_t* timer) noexcept {
  timespec exact{};
  clock_gettime(CLOCK_REALTIME, &exact);
  if (timer) *timer = exact.tv_sec;
  return exact.tv_sec;
}
}
