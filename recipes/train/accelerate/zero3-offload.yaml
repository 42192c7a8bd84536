# Eight GPUs on one machine; --processes gives another number.
compute_environment: LOCAL_MACHINE
distributed_type: DEEPSPEED
num_machines: 1
num_processes: 8
deepspeed_config:
  deepspeed_config_file: zero3-offload.json
  zero3_init_flag: true
