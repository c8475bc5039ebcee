-- Is refused whenever a submit would be, but changes nothing and so costs no write to the disk.
redis.call('SET', SCRATCH, '', 'XX')
