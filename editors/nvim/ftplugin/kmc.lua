require('kmc.buffer').set_up('kmc', '--')
