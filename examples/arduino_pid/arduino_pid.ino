// A PID that holds a boom at the angle of a lever, on an Uno or a Nano. It knows nothing of linkrig.
#include <avr/wdt.h>

const int ANGLE_PIN = A2, SETPOINT_PIN = A3, ENABLE_PIN = 7, EXTEND_PIN = 9, RETRACT_PIN = 10;

// What `linkrig tune rig.toml` printed, in PWM counts, degrees and seconds.
const float KP = 9.624, KI = 15.03, KD = 0.0, FILTER = 0.0;
const float INTEGRAL_LIMIT = 33.17, DEAD_BAND = 0.1537, LEAST_EXTEND = 27.15, LEAST_RETRACT = 21.84;

const unsigned long PERIOD_US = 10000;
const float PERIOD = PERIOD_US / 1e6;
const float LOWEST = -13, HIGHEST = 44;  // degrees, a little inside the end stops

bool active, wasEnabled = true;  // so a switch that is on at power-up must first go off
float integral, filtered, lastAngle;
unsigned long due;

// 0.5 to 4.5 V are -20 to 60 degrees.
float degreesAt(int pin) {
  return -20 + ((analogRead(pin) + 0.5) * 5 / 1024 - 0.5) * 20;
}

bool wireIsBroken(float degrees) {
  return degrees < -25 || degrees > 65;
}

float pid(float setpoint, float angle) {
  float error = setpoint - angle, rate = (angle - filtered) / (FILTER + PERIOD);
  filtered += rate * PERIOD;
  if (fabs(error) < DEAD_BAND) return integral = 0;

  float summed = constrain(integral + KI * error * PERIOD, -INTEGRAL_LIMIT, INTEGRAL_LIMIT);
  float demand = KP * error + summed - KD * rate;
  float command = demand + (demand > 0 ? LEAST_EXTEND : -LEAST_RETRACT);  // jumps the valve's overlap
  if (fabs(command) <= 255 || error * demand < 0) integral = summed;      // no wind-up
  return constrain(command, -255, 255);
}

// Over each half second, an open valve must move the boom its way, and the boom must not move otherwise.
bool disobeys(float command, float angle) {
  static float began, least, most;
  static int ticks;
  if (!active) ticks = 0;
  if (ticks++ == 0) began = angle, least = most = command;
  least = min(least, command);
  most = max(most, command);
  if (ticks < 50) return false;
  ticks = 0;
  float moved = angle - began;
  return (least > 50 && moved < 0.15) || (most < -50 && moved > -0.15) || (most <= 0 && moved > 2) ||
         (least >= 0 && moved < -2);
}

// It then stays off until the switch goes off and on again.
void trip(const char *cause) {
  if (active) Serial.println(cause);
  active = false;
}

void setup() {
  Serial.begin(115200);
  Serial.println("boom PID");
  pinMode(EXTEND_PIN, OUTPUT);
  pinMode(RETRACT_PIN, OUTPUT);
  wdt_enable(WDTO_60MS);
  due = micros();
}

void loop() {
  if (long(micros() - due) < 0) return;
  due += PERIOD_US;
  wdt_reset();

  float angle = degreesAt(ANGLE_PIN), setpoint = degreesAt(SETPOINT_PIN);
  bool enabled = digitalRead(ENABLE_PIN);
  if (!enabled) active = false;
  if (enabled && !wasEnabled) active = true, integral = 0, filtered = lastAngle = angle;
  wasEnabled = enabled;

  if (wireIsBroken(angle) || fabs(angle - lastAngle) > 1) trip("the angle sensor has failed");
  if (wireIsBroken(setpoint)) trip("the lever has failed");
  lastAngle = angle;
  float command = active ? pid(constrain(setpoint, LOWEST, HIGHEST), angle) : 0;
  if (disobeys(command, angle)) trip("the boom does not follow the valve");

  int counts = active ? round(command) : 0;
  analogWrite(counts > 0 ? RETRACT_PIN : EXTEND_PIN, 0);
  analogWrite(counts > 0 ? EXTEND_PIN : RETRACT_PIN, abs(counts));
}
