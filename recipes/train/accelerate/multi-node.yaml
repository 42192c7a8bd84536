# Three machines of eight GPUs, as in Aquila-Med's pre-training. MASTER_ADDR names machine 0 on each of them.
compute_environment: LOCAL_MACHINE
distributed_type: DEEPSPEED
num_machines: 3
num_processes: 24
main_process_port: 29500
rdzv_backend: static
same_network: true
deepspeed_config:
  deepspeed_config_file: zero3.json
  deepspeed_multinode_launcher: standard
  zero3_init_flag: true
