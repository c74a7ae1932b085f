//! Frames in Python's file objects.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::sync::Mutex;

use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use tansy::{Decompressor, Reader, SeekReader, Writer};

use crate::call::{detached, io_error, lock};
use crate::frames::Options;

/// A binary file object. Each call takes the GIL, and first looks for Ctrl-C.
#[derive(Debug)]
struct File(Py<PyAny>);

impl File {
    fn with<T>(&self, call: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> io::Result<T> {
        // As another kind than `Interrupted`, which would be retried.
        Python::attach(|py| py.check_signals().and_then(|()| call(self.0.bind(py))))
            .map_err(io::Error::other)
    }
}

impl Read for File {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = self.with(|file| {
            // `read1` gives what has arrived, where `read` would wait for the rest.
            let data = file.call_method1(
                if file.hasattr("read1")? { "read1" } else { "read" },
                (buf.len(),),
            )?;
            let data: Option<std::borrow::Cow<'_, [u8]>> = data.extract()?;
            Ok(data.map(|data| (&*data).read(buf)))
        })?;
        len.ok_or(ErrorKind::WouldBlock)?
    }
}

impl Seek for File {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.with(|file| {
            match to {
                SeekFrom::Start(offset) => file.call_method1("seek", (offset, 0)),
                SeekFrom::Current(offset) => file.call_method1("seek", (offset, 1)),
                SeekFrom::End(offset) => file.call_method1("seek", (offset, 2)),
            }?;
            file.call_method0("tell")?.extract()
        })
    }
}

impl Write for File {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.with(|file| {
            let len: Option<usize> =
                file.call_method1("write", (PyBytes::new(file.py(), buf),))?.extract()?;
            Ok(len.map_or(buf.len(), |len| len.min(buf.len())))
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with(|file| file.getattr_opt("flush")?.map_or(Ok(()), |flush| flush.call0().map(drop)))
    }
}

#[derive(Debug)]
enum Source {
    Seekable(Box<SeekReader<File>>),
    Stream(Box<Reader<File>>),
}

#[pyclass(frozen, module = "tansy_ans._native")]
#[derive(Debug)]
pub(crate) struct FileReader(Mutex<Source>);

#[pymethods]
impl FileReader {
    #[new]
    fn new(
        py: Python<'_>,
        file: Py<PyAny>,
        seekable: bool,
        max_output: Option<u64>,
    ) -> PyResult<Self> {
        let (file, decompressor) = (
            File(file),
            max_output.into_iter().fold(Decompressor::new(), Decompressor::max_output),
        );
        detached(py, || {
            Ok(Self(Mutex::new(if seekable {
                Source::Seekable(Box::new(
                    SeekReader::with_decompressor(file, decompressor).map_err(io_error)?,
                ))
            } else {
                Source::Stream(Box::new(Reader::with_decompressor(file, decompressor)))
            })))
        })
    }

    fn readinto(&self, py: Python<'_>, mut out: PyReadwriteArray1<'_, u8>) -> PyResult<usize> {
        let out = out.as_slice_mut()?;
        detached(py, || {
            match &mut *lock(&self.0) {
                Source::Seekable(reader) => reader.read(out),
                Source::Stream(reader) => reader.read(out),
            }
            .map_err(io_error)
        })
    }

    /// Goes to `position`, or to the end for `None`, and returns where that is.
    fn seek(&self, py: Python<'_>, position: Option<u64>) -> PyResult<u64> {
        detached(py, || {
            match &mut *lock(&self.0) {
                Source::Seekable(reader) => {
                    reader.seek(position.map_or(SeekFrom::End(0), SeekFrom::Start))
                }
                Source::Stream(_) => Err(ErrorKind::NotSeekable.into()),
            }
            .map_err(io_error)
        })
    }
}

#[pyclass(frozen, module = "tansy_ans._native")]
#[derive(Debug)]
pub(crate) struct FileWriter(Mutex<Writer<File>>);

#[pymethods]
impl FileWriter {
    #[new]
    fn new(file: Py<PyAny>, options: &Options) -> Self {
        Self(Mutex::new(Writer::new(File(file), options.options)))
    }

    fn write(&self, py: Python<'_>, data: PyReadonlyArray1<'_, u8>) -> PyResult<()> {
        let data = data.as_slice()?;
        detached(py, || Ok(lock(&self.0).write_all(data)?))
    }

    fn flush(&self, py: Python<'_>) -> PyResult<()> {
        detached(py, || Ok(lock(&self.0).flush()?))
    }

    fn finish(&self, py: Python<'_>) -> PyResult<()> {
        detached(py, || Ok(lock(&self.0).try_finish()?))
    }
}
