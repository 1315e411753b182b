"""What every part stands on. Import from its modules, so that a light part loads no heavy one."""
