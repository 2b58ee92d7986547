"""Sets what somebody saw at the bedside beside what the sensor measured."""
