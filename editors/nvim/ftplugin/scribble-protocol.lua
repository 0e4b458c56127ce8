require('kmc.buffer').set_up('scribble', '//')
