cdef object copy_to_array(const void* data, Py_ssize_t count, str dtype)
cdef const void* array_data(object array, str dtype) except? NULL
