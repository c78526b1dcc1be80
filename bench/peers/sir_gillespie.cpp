// Exact SIR runs by the direct method, with xoshiro256++. Prints the number recovered at the end of each.
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

static uint64_t word[4] = {0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9, 0x94d049bb133111eb, 0x2545f4914f6cdd1d};

static inline uint64_t turn(uint64_t x, int by) { return x << by | x >> (64 - by); }

static inline double uniform() {
  uint64_t bits = turn(word[0] + word[3], 23) + word[0], shifted = word[1] << 17;
  word[2] ^= word[0], word[3] ^= word[1], word[1] ^= word[2], word[0] ^= word[3];
  word[2] ^= shifted, word[3] = turn(word[3], 45);
  return ((bits >> 11) + 0.5) * 0x1p-53;
}

int main(int, char **argv) {
  const double people = 10000, beta = 0.3, gamma = 0.1, stop = 1000;
  for (int runs = atoi(argv[1]); runs > 0; runs--) {
    double s = people - 10, i = 10, r = 0, t = 0;
    while (i > 0) {
      double infection = beta / people * s * i, total = infection + gamma * i;
      if ((t -= std::log(uniform()) / total) > stop) break;
      if (uniform() * total < infection) s--, i++;
      else i--, r++;
    }
    printf("%.0f\n", r);
  }
}
