/* What every control law shares: a tick's inputs, and the trajectory to the setpoint. It mirrors trajectory.py. */
#ifndef LR_TRAJECTORY_H
#define LR_TRAJECTORY_H

/* One tick's inputs. gear_ratio is d output / d stroke, and load what the rod must push. */
typedef struct {
    float setpoint, output, stroke;
    float pressure_a, pressure_b, pressure_supply;
    float gear_ratio, load, reduced_mass;
} lr_law_sample;

/* It keeps the distance left, not the position, which single precision could not resolve near the end. */
typedef struct {
    float reference, setpoint, left, speed;
} lr_trajectory;

/* At rest at the output. A setpoint within band of it is met already, and starts no move. */
lr_trajectory lr_trajectory_begin(const lr_law_sample *sample, float band);

/* One tick along the fastest way to rest at the setpoint, within the rate and the acceleration. */
void lr_trajectory_advance(lr_trajectory *path, float rate, float acceleration, float setpoint, float tick);

/* The sample's, kept from zero so that it can be divided by. */
float lr_gear_ratio(const lr_law_sample *sample);

/* To between -limit and limit. A NaN passes through, for the controller to refuse. */
float lr_clip(float value, float limit);

#endif
